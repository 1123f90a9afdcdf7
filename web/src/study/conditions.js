// What a study's figures are figures of: its baseline, technology, window and workloads.

import { element } from "../dom.js";
import { baseName, shortNames } from "../format.js";
import { spellWindow } from "../live/figures.js";

/** Each workload by as little of its path as tells it from the others. @param {Results} results */
export function workloadNames({ conditions, workloads }) {
    const mixes = conditions?.workloads.map(({ files }) => files) ?? workloads.map((path) => [path]);
    const names = shortNames(mixes.flat());
    return mixes.map((files) => files.map((path) => names.get(path)).join(" + "));
}

/**
 * A term and its description for each, with the long form for a tooltip.
 * @param {Results} results @param {boolean} isSampled
 * @returns {string[][]}
 */
export function conditionsOf({ conditions, workloads, constraints }, isSampled) {
    // The heading has room for two.
    const rules = constraints.length > 2 ? [["Constraints", constraints.join("; ")]] : [];
    if (!conditions) return rules;
    const { baseline, node, clock, window, engine } = conditions;
    const { core, changes } = baseline;
    const listed = changes.length > 3 ? `${changes.length} changes` : changes.join(", ");
    return [
        ["Baseline", `${baseName(core)}${listed && ` with ${listed}`}`, [core, ...changes].join("\n")],
        ["Node", node ?? "varied"],
        ["Clock", clock ?? "varied"],
        [isSampled ? "Sampled" : "Simulated", spellWindow(window, undefined), workloads.join("\n")],
        ...(engine === "analytic" ? [] : [["Engine", engine]]),
        ...rules,
    ];
}

/** @param {string[]} condition */
export function conditionElement([term, text, title]) {
    return element("div", { title }, element("dt", {}, term), element("dd", {}, text));
}
