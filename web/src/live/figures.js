// A comparison in words and headline figures.

import { brief, counted, difference, figure, grouped, percent } from "../format.js";

/** @typedef {import("./comparison.js").Comparison} Comparison */
/** @typedef {import("../widgets/tile.js").Tile} Tile */

/** @param {Estimate} estimate */
function margin({ value, low, high }) {
    return high > low ? `± ${percent(Math.max(high - value, value - low) / value)}` : "";
}

/** @param {Estimate} estimate @param {Comparison} comparison */
function certainty({ value, low, high }, { run: { answer }, warnings }) {
    if (!answer || Number.isNaN(value)) return "";
    if (high > low) return `${figure(low)} to ${figure(high)}`;
    if (high === low) return warnings.length ? "see the warnings" : "exact";
    return answer.checkpoints ? "no interval yet" : "so far";
}

/**
 * @param {string} title @param {string} unit @param {string} detail
 * @param {number | undefined} value @param {number | undefined} baseline
 * @returns {Tile}
 */
function costTile(title, unit, detail, value = NaN, baseline = NaN) {
    const change = difference(value, baseline);
    const shown = Number.isNaN(value) ? { unit: "", detail: "" } : { unit, detail };
    const compared = change ? { change, gain: baseline - value, detail: `from ${figure(baseline, 3)}` } : {};
    return { title, value: figure(value, 3), ...shown, ...compared };
}

/** @param {Comparison} comparison */
function speedupDetail(comparison) {
    if (!comparison.question.baseline || comparison.baselineRun?.error) return "no baseline";
    return comparison.differsInWork ? "in throughput" : certainty(comparison.speedup, comparison);
}

/** @param {Comparison} comparison @returns {Tile[]} */
export function tilesOf(comparison) {
    const { run, speedup, baselineDesign, baselineRun } = comparison;
    const cpi = run.own.points.at(-1) ?? { value: NaN, low: NaN, high: NaN };
    const { design } = run.opening;
    const powerMargin = run.last?.margins ? ` ± ${percent(run.last.margins.power_w / run.last.power_w)}` : "";
    return [
        { title: "CPI", value: figure(cpi.value), unit: margin(cpi), detail: certainty(cpi, comparison) },
        {
            title: "Speed-up",
            value: Number.isNaN(speedup.value) ? "–" : `${speedup.value.toFixed(3)}×`,
            unit: margin(speedup),
            detail: speedupDetail(comparison),
        },
        costTile("Area (estimate)", "mm²", "cores and caches", design?.area_mm2, baselineDesign?.area_mm2),
        costTile("Peak power (estimate)", "W", "all units busy", design?.peak_power_w, baselineDesign?.peak_power_w),
        costTile(
            "Mean power (estimate)",
            `W${powerMargin}`,
            "in this run",
            run.last?.power_w,
            baselineRun?.last?.power_w,
        ),
    ];
}

/** @param {number} error */
export function spellTarget(error) {
    return `±${d3.format(".3~%")(error)}`;
}

/** @type {Texts} */
const SHORTFALLS = {
    exhausted: "there are too few checkpoints",
    "warming-limited": "this design needs more warm-up than checkpoints hold",
    "fixed-count": "--samples fixes their number",
};

/** @param {Comparison} comparison @param {number} target the error asked for */
export function statusOf({ run, isDone, warnings }, target) {
    const { answer, last, error } = run;
    if (error) return "Failed";
    if (!answer) return "Starting…";
    const samples = `${grouped(answer.samples)} of ${counted(answer.checkpoints, "checkpoint")}`;
    if (!last && answer.status === "calibrating") return "Calibrating, this once…";
    if (!last) return answer.checkpoints ? `Sampling: ${samples}…` : `Simulating: ${percent(answer.progress, 0)}…`;
    const time = isDone ? `${last.seconds.toFixed(1)}\u00a0s` : "now the baseline…";
    const ending = warnings.length ? `${counted(warnings.length, "warning")} above · ${time}` : time;
    const all = `all ${brief(last.instructions)} instructions${run.opening.window ? " of the window" : ""}`;
    if (!last.estimated) return `${warnings.length ? "From" : "Exact, from"} ${all} · ${ending}`;
    const shortfall = SHORTFALLS[last.status] ? `; short of ${spellTarget(target)}, as ${SHORTFALLS[last.status]}` : "";
    return `Estimated from ${samples}, at ${100 * last.confidence}% confidence${shortfall} · ${ending}`;
}

/** @param {RunWindow | null | undefined} window @param {string | undefined} study if it is that one's */
export function spellWindow(window, study) {
    if (!window) return window === null ? "the whole run" : "";
    const parts = [
        window.thread && `thread ${window.thread} alone`,
        window.skip && `skip ${grouped(window.skip)}`,
        window.warmup && `warm up ${grouped(window.warmup)}`,
        window.instructions ? `measure ${counted(window.instructions, "instruction")}` : "measure the rest",
    ];
    return `${study ? "the study's window" : "window"}: ${parts.filter(Boolean).join(", ")}`;
}
