"""How often the 95% interval holds the CPI of the whole simulation, over programs, cores and replacement policies.

Each trial draws its own checkpoints and its own samples. LIVE_PROGRAMS and LIVE_CORES name what to measure, and
LIVE_JOBS is how many commands run at once.
"""

from pathlib import Path
from statistics import mean, median
from typing import Iterator

from bench.simulation.live_truth import CORES, Program, Trial, describe, in_parallel, load_programs
from bench.support.measuring import Figure, chosen, corecast_json

TRIALS = 300
POLICIES = [f"default,l2.replacement={policy}" for policy in ("srrip", "drrip", "ship", "random", "plru")]
NEIGHBOURS = ["default,core.rob=96", "default,l2.size=256KiB"]
WITH_VARIANTS = ("compiler", "sweep")
PAIRED_SAMPLES = 12


def groups_of(program: Program) -> list[list[str]]:
    """Designs that share a predictor are simulated whole in one pass."""
    variants = POLICIES + NEIGHBOURS if program.name in WITH_VARIANTS else []
    return [[core, *(variants if core == "default" else [])] for core in chosen("LIVE_CORES", CORES)]


def run_trials(program: Program) -> tuple[dict[str, list[Trial]], list[Trial]]:
    """Those of each design's CPI, and those of the variants' ratios to `default`."""
    results = {design: program.sampled(design) for group in groups_of(program) for design in group}
    variants = {design: each for design, each in results.items() if design.startswith("default")}
    ratios = program.trials(variants, TRIALS // 3, mode=f"paired={PAIRED_SAMPLES}") if len(variants) > 1 else {}
    return program.trials(results, TRIALS), [trial for each in list(ratios.values())[1:] for trial in each]


def run_command(program: Program, design: str) -> Trial:
    core, *settings = design.split(",")
    options = [f"--core={core}", "--threads=1", *(f"--set={setting}" for setting in settings)]
    answer = corecast_json("run", program.recording, *options)
    return Trial(program.true_cpi(design), answer["samples"], answer["cpi"], answer["cpi_low"], answer["cpi_high"])


def coverage(trials: list[Trial]) -> float:
    return 100 * mean(trial.holds for trial in trials)


def measure(scratch: Path) -> Iterator[Figure]:
    programs = load_programs(scratch)
    groups = [(program, group) for program in programs for group in groups_of(program)]
    in_parallel(lambda each: each[0].simulate_whole(each[1]), groups)
    outcomes = in_parallel(run_trials, programs)
    cases = {(p, design): each for p, (by_design, _) in zip(programs, outcomes) for design, each in by_design.items()}
    for (program, design), trials in cases.items():
        name = f"{program.name} on {design}"
        yield Figure(f"{name}: coverage", coverage(trials), "%")
        yield Figure(f"{name}: bias from warming", 100 * program.bias(design), "%")
        yield Figure(f"{name}: samples, median", median(trial.samples for trial in trials), "")
        yield Figure(f"{name}: margin, median", 100 * median(trial.margin for trial in trials), "%")
    yield from describe("overall", [trial for trials in cases.values() for trial in trials], 93, 98)
    # On `sweep` every unit is the same, so that an interval holds either always or never.
    varied = [trial for (program, _), trials in cases.items() if program.name != "sweep" for trial in trials]
    if varied:
        yield from describe("all but sweep", varied, 93, 98)
    yield Figure("coverage, worst program and design", min(map(coverage, cases.values())), "%", at_least=90)
    ratios = [trial for _, trials in outcomes for trial in trials]
    if ratios:
        yield Figure(f"coverage of ratios from {PAIRED_SAMPLES} samples", coverage(ratios), "%", at_least=93)
    yield from describe("corecast run itself", in_parallel(lambda case: run_command(*case), cases))
