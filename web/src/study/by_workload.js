// The picked design beside the baseline, on each workload and each program of a mix.

import { button, element, fill } from "../dom.js";
import { saveSheet } from "../files.js";
import { describeMetric, difference, figure } from "../format.js";
import { cardHeader, savingAs } from "../widgets/card.js";
import { workloadNames } from "./conditions.js";

/** @typedef {{label: string, path: string, prefix: string, weight: number, isProgram: boolean}} Part */

/** Each workload of several, and each program of a mix. @param {Results} results @returns {Part[]} */
function partsOf(results) {
    const workloads = results.conditions?.workloads ?? [];
    const names = workloadNames(results);
    return workloads.flatMap(({ files, weight }, place) => {
        const prefix = workloads.length > 1 ? `workload${place + 1}.` : "";
        const whole = { label: names[place], path: results.workloads[place], prefix, weight, isProgram: false };
        const programs = files.map((path, program) => ({
            label: names[place].split(" + ")[program],
            path,
            prefix: `${prefix}program${program + 1}.`,
            weight: NaN,
            isProgram: true,
        }));
        return files.length > 1 ? [whole, ...programs] : [whole];
    });
}

/**
 * Those of the metrics that differ from one workload to the next.
 * @param {import("./designs.js").Designs} designs @param {Part[]} parts @param {string[]} wanted
 */
function metricsOf({ columns, computed }, parts, wanted) {
    const isListed = (/** @type {string} */ name) =>
        parts.some(({ prefix }) => columns.get(prefix + name)?.kind === "metric");
    return [...new Set(wanted)].filter((name) => isListed(name) && !computed.has(name));
}

/**
 * A metric's columns. A speed-up is over the baseline already.
 * @param {string} name @param {Picked} design @param {Picked | undefined} baseline
 * @returns {{heading: string, text(prefix: string): string}[]}
 */
function columnsFor(name, design, baseline) {
    const { title, unit } = describeMetric(name);
    const heading = unit && unit.length <= 3 ? `${title} (${unit})` : title;
    const own = { heading, text: (/** @type {string} */ prefix) => figure(design.figure(prefix + name)) };
    if (!baseline || name === "speedup") return [own];
    return [
        own,
        { heading: "Baseline", text: (prefix) => figure(baseline.figure(prefix + name)) },
        {
            heading: "Change",
            text: (prefix) => difference(design.figure(prefix + name), baseline.figure(prefix + name)),
        },
    ];
}

/** @param {Part[]} parts @param {ReturnType<typeof columnsFor>} columns */
function sectionsOf(parts, columns) {
    const isWeighted = new Set(parts.filter((part) => !part.isProgram).map((part) => part.weight)).size > 1;
    const head = element(
        "tr",
        {},
        element("th", { class: "words" }, "Workload"),
        isWeighted && element("th", {}, "Weight"),
        ...columns.map(({ heading }) => element("th", {}, heading)),
    );
    const rows = parts.map(({ label, path, prefix, weight, isProgram }) =>
        element(
            "tr",
            {},
            element("td", { class: isProgram ? "words program" : "words", title: path }, label),
            isWeighted && element("td", {}, isProgram ? "" : String(weight)),
            ...columns.map(({ text }) => element("td", {}, text(prefix))),
        ),
    );
    return [element("thead", {}, head), element("tbody", {}, ...rows)];
}

export class WorkloadTable {
    /** @type {Sheet} */
    #sheet = { header: [], rows: [] };
    #note = element("p", { class: "note" });
    #table = element("table");
    element = element(
        "section",
        { class: "card by-workload", "aria-label": "By workload" },
        cardHeader(
            "By workload",
            [],
            [button("CSV", () => saveSheet("by-workload", this.#sheet), savingAs("By workload", "CSV"))],
        ),
        this.#note,
        element("div", { class: "scroller" }, this.#table),
    );

    /**
     * @param {Results} results @param {import("./scene.js").Scene} scene @param {Picked | undefined} picked
     */
    show(results, { designs, baseline }, picked) {
        const parts = partsOf(results);
        this.element.hidden = parts.length < 2;
        if (this.element.hidden) return;
        const isSimulated = picked && !picked.isPredicted;
        const design = isSimulated ? picked : designs.pick(designs.best[0] ?? 0);
        const instead = `Only simulated designs have these figures, so this is the ${designs.best.length ? "best" : "first"} one.`;
        this.#note.textContent = isSimulated ? "The picked design." : instead;
        const names = metricsOf(designs, parts, results.by_workload);
        const other = baseline && !baseline.isPredicted && baseline.figure("ipc") > 0 ? baseline : undefined;
        fill(
            this.#table,
            ...sectionsOf(
                parts,
                names.flatMap((name) => columnsFor(name, design, other)),
            ),
        );
        const sides = other ? [design, other] : [design];
        this.#sheet = {
            header: ["workload", "weight", ...names, ...(other ? names.map((name) => `baseline_${name}`) : [])],
            rows: parts.map(({ path, weight, prefix }) => [
                path,
                weight,
                ...sides.flatMap((side) => names.map((name) => side.figure(prefix + name))),
            ]),
        };
    }
}
