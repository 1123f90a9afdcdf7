"""The config.ini that gem5 writes for gem5/core.py with given flags, as far as corecast reads it."""

from typing import Mapping

Flags = Mapping[str, str]
Section = dict[str, object]

# Those of core.py.
DEFAULT_FLAGS = dict(
    pair.split("=")
    for pair in """ghz=2.0 fetch=8 width=8 rob=192 iq=64 lq=32 sq=32 regs=256 alus=6 fpus=4 ports=4 predictor=tournament
    l1i_kib=32 l1i_ways=2 l1d_kib=32 l1d_ways=2 l1d_latency=2 l1d_mshrs=8 l2_kib=1024 l2_ways=8 l2_latency=12
    memory_ns=60 memory_gibs=12.8""".split()
)
PREDICTORS = {"tournament": "TournamentBP", "bimode": "BiModeBP", "local": "LocalBP", "tage": "TAGE"}
UNPIPELINED = {"IntDiv", "FloatDiv", "FloatSqrt"}
SIMD_OPS = "SimdAlu SimdMult SimdFloatAdd SimdFloatMult SimdFloatMultAcc SimdFloatDiv".split()


def flags_of(row: Flags) -> dict[str, str]:
    return {name: row.get(name, default) for name, default in DEFAULT_FLAGS.items()}


def unit_sections(flags: Flags) -> dict[str, Section]:
    alus, fpus = int(flags["alus"]), int(flags["fpus"])
    units = [
        (alus, dict(IntAlu=1)),
        (max(1, alus // 3), dict(IntMult=3, IntDiv=20)),
        (fpus, dict(FloatAdd=2, FloatCvt=2)),
        (max(1, fpus // 2), dict(FloatMult=4, FloatMultAcc=5, FloatMisc=3, FloatDiv=12, FloatSqrt=24)),
        (fpus, dict.fromkeys(SIMD_OPS, 1)),
        (int(flags["ports"]), dict(MemRead=1, MemWrite=1)),
    ]
    sections: dict[str, Section] = {"pool": dict(FUList=" ".join(f"pool.{n}" for n in range(len(units))))}
    for n, (count, latencies) in enumerate(units):
        sections[f"pool.{n}"] = dict(count=count, opList=" ".join(f"pool.{op}" for op in latencies))
        for op, latency in latencies.items():
            sections[f"pool.{op}"] = dict(opClass=op, opLat=latency, pipelined=op not in UNPIPELINED)
    return sections


def cache(flags: Flags, name: str, latency: object, mshrs: object, above: str, below: str) -> Section:
    sizes: Section = dict(size=1024 * int(flags[f"{name}_kib"]), assoc=flags[f"{name}_ways"], mshrs=mshrs)
    latencies = {f"{step}_latency": latency for step in ("tag", "data", "response")}
    return (
        dict(type="Cache", clk_domain="clock", cpu_side=f"{above}.port", mem_side=f"{below}.port") | sizes | latencies
    )


def crossbar(width: int, frontend: int, forward: int, response: int, **more: str) -> Section:
    latencies: Section = dict(frontend_latency=frontend, forward_latency=forward, response_latency=response)
    return latencies | dict(type="CoherentXBar", clk_domain="clock", width=width) | dict(more)


def memory_sections(flags: Flags) -> dict[str, Section]:
    ticks_a_byte = round(1e12 / (float(flags["memory_gibs"]) * 2**30))
    latency = 1000 * int(flags["memory_ns"])
    return {
        "icache": cache(flags, "l1i", 1, 4, "cpu", "l2bus"),
        "dcache": cache(flags, "l1d", flags["l1d_latency"], flags["l1d_mshrs"], "cpu", "l2bus"),
        "l2": cache(flags, "l2", flags["l2_latency"], 32, "l2bus", "membus"),
        "l2bus": crossbar(32, 1, 0, 1),
        "membus": crossbar(16, 3, 4, 2, snoop_filter="filter"),
        "filter": dict(lookup_latency=1),
        "memory": dict(type="SimpleMemory", port="membus.port", latency=latency, bandwidth=ticks_a_byte),
    }


def cpu_section(flags: Flags) -> Section:
    from_flags = dict(fetchWidth="fetch", numROBEntries="rob", numIQEntries="iq", LQEntries="lq", SQEntries="sq")
    from_flags |= dict(numPhysIntRegs="regs", numPhysVecRegs="regs")
    from_flags |= {f"{stage}Width": "width" for stage in ("decode", "rename", "dispatch", "issue", "commit")}
    section: Section = {key: flags[flag] for key, flag in from_flags.items()}
    section |= dict(type="BaseO3CPU", clk_domain="clock", fuPool="pool", branchPred="predictor", squashWidth=8)
    return section | dict(trapLatency=13, icache_port="icache.cpu_side", dcache_port="dcache.cpu_side")


def config_ini(row: Flags) -> str:
    flags = flags_of(row)
    sections: dict[str, Section] = {
        "root": dict(type="Root", full_system=False),
        "clock": dict(type="SrcClockDomain", clock=round(1000 / float(flags["ghz"]))),
        "cpu": cpu_section(flags),
        "isa": dict(type="ArmISA"),
        "predictor": dict(type=PREDICTORS[flags["predictor"]], indirectBranchPred="indirect"),
        "indirect": dict(type="SimpleIndirectPredictor", indirectGHRBits=13),
    }
    sections |= unit_sections(flags) | memory_sections(flags)
    lines = []
    for name, values in sections.items():
        lines += [f"[{name}]", *(f"{key}={value}" for key, value in values.items()), ""]
    return "\n".join(lines)
