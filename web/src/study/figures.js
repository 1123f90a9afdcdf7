// A study in words and headline figures.

import { counted, describeMetric, difference, figure, grouped, percent } from "../format.js";
import { workloadNames } from "./conditions.js";
import { spell } from "./scene.js";

/** @param {Results} results */
export function aimOf(results) {
    const { simulated, constraints } = results;
    const aims = simulated.objectives.map(({ name, maximize }) => `${maximize ? "maximize" : "minimize"} ${name}`);
    const names = workloadNames(results);
    const on = names.length > 3 ? counted(names.length, "workload") : names.join(", ");
    const where =
        constraints.length > 2 ? `under ${constraints.length} constraints` : `where ${constraints.join(" and ")}`;
    const text = `${aims.join(" and ")}${on ? ` on ${on}` : ""}${constraints.length ? `, ${where}` : ""}`;
    return text[0].toUpperCase() + text.slice(1);
}

/** @param {import("./designs.js").Designs} designs @param {Results} results */
function simulatedTile(designs, results) {
    const statuses = designs.statuses.slice(0, designs.simulatedCount);
    const mishaps = ["failed", "infeasible"].flatMap((kind) => {
        const count = statuses.filter(({ status }) => status === kind).length;
        return count ? [`${grouped(count)} ${kind}`] : [];
    });
    if (results.outside) mishaps.push(`${grouped(results.outside)} more are outside the space`);
    const detail = mishaps.join(", ") || (results.method ? `method ${results.method}` : "");
    return {
        title: "Simulated",
        value: grouped(designs.simulatedCount),
        unit: `of ${grouped(results.space_size)}`,
        detail,
    };
}

/** @param {import("./designs.js").Designs} designs */
function bestTile(designs) {
    const { best, objectives } = designs;
    const [{ name }] = objectives;
    const haveAllFailed = designs.statuses.slice(0, designs.simulatedCount).every(({ status }) => status === "failed");
    if (!best.length)
        return { title: "Best", value: "–", detail: haveAllFailed ? "all failed" : "none meets the constraints" };
    if (objectives.length > 1)
        return { title: "Pareto front", value: grouped(best.length), detail: "simulated designs" };
    const { title, unit } = describeMetric(name);
    const value = spell(designs.pick(best[0]), name);
    return { title: `Best ${title}`, value, unit: unit.length <= 3 ? unit : "", detail: `design #${best[0] + 1}` };
}

/**
 * How the best design compares with the baseline. A sampled study knows every design's speed-up over it.
 * @param {import("./designs.js").Designs} designs @param {Picked} baseline
 * @returns {import("../widgets/tile.js").Tile}
 */
function baselineTile(designs, baseline) {
    const [{ name, sense }] = designs.objectives;
    const best = designs.best.length ? designs.pick(designs.best[0]) : undefined;
    const [own, base] = [best?.figure(name) ?? NaN, baseline.figure(name)];
    const speedup = best?.figure("speedup") ?? NaN;
    const { title, unit } = describeMetric(name);
    if (Number.isFinite(speedup) && (baseline.isPredicted || !Number.isFinite(base))) {
        const [low, high] = ["speedup_low", "speedup_high"].map((end) => best?.figure(end) ?? NaN);
        const interval = high >= low ? `${figure(low)} to ${figure(high)}` : "estimate, no interval";
        return { title: "Best over baseline", value: figure(speedup), unit: "× as fast", detail: interval };
    }
    if (!Number.isFinite(base)) return { title: `Baseline ${title}`, value: "–", detail: "not simulated" };
    const change = difference(own, base);
    const value = spell(baseline, name);
    const tile = { title: `Baseline ${title}`, value, unit: unit.length <= 3 ? unit : "" };
    return { ...tile, change, gain: sense * (own - base), detail: change ? "for the best" : "" };
}

/**
 * @param {import("./scene.js").Scene} scene @param {Results} results @param {Forecast | undefined} forecast
 * @returns {import("../widgets/tile.js").Tile[]}
 */
export function tilesOf({ designs, baseline }, results, forecast) {
    const known = [
        simulatedTile(designs, results),
        bestTile(designs),
        ...(baseline ? [baselineTile(designs, baseline)] : []),
    ];
    if (!forecast || forecast.error) {
        const detail = forecast ? "no model" : "fitting a model…";
        return [...known, ...["Predicted", "Model's mean error"].map((title) => ({ title, value: "–", detail }))];
    }
    const { predicted, whole_space: isWhole, estimated_error: error, model } = forecast;
    const extent = isWhole ? (predicted.count ? "all the other designs" : "none is left") : "a sample of the others";
    return [
        ...known,
        { title: "Predicted", value: grouped(predicted.count), detail: extent },
        {
            title: "Model's mean error",
            value: error === null ? "–" : percent(error, 2),
            unit: "estimate",
            detail: `learned from ${counted(model.rows, "design")}`,
        },
    ];
}
