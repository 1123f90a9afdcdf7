// What the address picks out of a study's designs: the plot's axes, the brushes, and one design.

import { asGroup, change, read, readGroup } from "../address.js";
import { axisLabel, describeMetric, figure } from "../format.js";
import { paddedExtent } from "../plots/frame.js";
import { Filter, brushedNames, readBrush } from "./brushes.js";
import { placeOn } from "./designs.js";

/** @typedef {import("./designs.js").Designs} Designs */

export const HIDDEN = 0;
export const BRUSHED_OUT = 1;
export const CHOSEN = 2;

/** @param {Designs} designs */
export function plottedNames({ objectives, columns, axes, parameters }) {
    const [first, second] = objectives;
    const costs = ["area_mm2", "peak_power_w"].flatMap((name) => columns.get(name) ?? []);
    const varies = (/** @type {Column} */ { values }) => d3.min(values) !== d3.max(values);
    const usual = second ?? [...costs, ...axes].find((column) => column !== first && varies(column)) ?? parameters[0];
    return { x: read("x") ?? (usual ?? first).name, y: read("y") ?? first.name, usual: usual ?? first };
}

/** @param {Designs} designs @param {Texts} texts */
export function pickTexts(designs, texts) {
    change(asGroup("pick.", Object.fromEntries(designs.axes.map(({ name }) => [name, texts[name]]))));
}

/** The values of the picked design; at first, the best one's. @param {Designs} designs @returns {Texts} */
export function pickedTexts(designs) {
    return { ...designs.pick(designs.best[0] ?? 0).texts, ...readGroup("pick.") };
}

/** A baseline outside the tables. Unless a report has simulated it, it has only its area and power. @param {Baseline} baseline @returns {Picked} */
function standIn({ values, metrics }) {
    return {
        status: "ok",
        reason: "",
        texts: values,
        settings: values,
        core: "",
        isPredicted: false,
        isComputed: () => false,
        figure: (name) => metrics[name] ?? NaN,
    };
}

export class Scene {
    /** @type {Map<Column, import("../plots/frame.js").Axis>} */
    #axes = new Map();
    /** @type {Map<string, Filter>} */
    brushes = new Map();
    /** -1 where the picked design is in neither table. */
    pickedRow = -1;

    /** @param {Designs} designs @param {Results} results */
    constructor(designs, { constrained, conditions }) {
        this.designs = designs;
        const { x, y, usual } = plottedNames(designs);
        this.across = designs.columns.get(x) ?? usual;
        this.up = designs.columns.get(y) ?? designs.objectives[0];
        this.showsPredicted = read("predicted") !== "no";
        this.count = this.showsPredicted ? designs.count : designs.simulatedCount;
        const named = (/** @type {string[]} */ names) => names.flatMap((name) => designs.columns.get(name) ?? []);
        const judged = [...designs.objectives, this.up, this.across, ...named(constrained)];
        // A brush keeps its axis, whatever the trade-off plot goes on to show.
        const brushed = named(brushedNames()).filter((column) => !designs.axes.includes(column));
        this.metrics = [...new Set([...judged, ...brushed])];
        this.columns = [...new Set([...designs.axes, ...[...this.metrics].reverse()])];
        this.visibility = new Uint8Array(designs.count);
        this.baselineRow = conditions?.baseline.in_space ? designs.find(conditions.baseline.values) : -1;
        // A report may have simulated a baseline that the study only predicts.
        const isOwnRun = this.baselineRow < 0 || Boolean(conditions?.baseline.metrics.ipc);
        this.baseline = isOwnRun ? conditions && standIn(conditions.baseline) : designs.pick(this.baselineRow);
    }

    /** Whether the address has brushes that need other columns than this scene has. */
    lacksAxes() {
        const columns = brushedNames().flatMap((name) => this.designs.columns.get(name) ?? []);
        return columns.some((column) => !this.columns.includes(column));
    }

    /** Takes the brushes from the address. */
    applyBrushes() {
        const { visibility, designs, count } = this;
        const names = brushedNames();
        const brushed = this.columns.filter(({ name }) => names.includes(name));
        this.brushes = new Map(brushed.map((column) => [column.name, new Filter(column, readBrush(column.name))]));
        for (let row = 0; row < count; row++) {
            const isHidden = row >= designs.simulatedCount && (designs.isStale[row] || !designs.isFeasible[row]);
            visibility[row] = isHidden ? HIDDEN : CHOSEN;
        }
        for (const { column, low, high, keepsLevel } of this.brushes.values()) {
            const { values, codes } = column;
            const isMetric = column.kind === "metric";
            for (let row = 0; row < count; row++) {
                const isKept = isMetric ? values[row] >= low && values[row] <= high : keepsLevel[codes[row]];
                if (visibility[row] && !isKept) visibility[row] = BRUSHED_OUT;
            }
        }
    }

    /** The columns whose brushes leave a design out. @param {Picked} picked */
    brushesAgainst(picked) {
        const against = [...this.brushes].filter(
            ([name, filter]) => !filter.keeps(picked.figure(name), picked.texts[name]),
        );
        return against.map(([name]) => name);
    }

    chosenRows() {
        const rows = [];
        for (let row = 0; row < this.count; row++) if (this.visibility[row] === CHOSEN) rows.push(row);
        return rows;
    }

    /** @param {Column} column */
    axisOf(column) {
        const { name, isOrdinal, levels, values } = column;
        const base = this.baseline ? placeOn(column, this.baseline) : NaN;
        const axis = this.#axes.get(column) ?? {
            label: axisLabel(name, column.unit),
            domain: isOrdinal
                ? [-0.5, levels.length - 0.5]
                : paddedExtent([...d3.extent(values.subarray(0, this.count)), base].map(Number)),
            levels: isOrdinal ? levels.map((level) => level.text) : undefined,
        };
        this.#axes.set(column, axis);
        return axis;
    }

    /** A design's figures and values, for a tooltip. @param {Picked} picked */
    factsOf(picked) {
        const metrics = this.metrics.filter((column) => column.kind === "metric");
        return [
            ...metrics.map(({ name }) => [describeMetric(name).title, spell(picked, name)]),
            ...this.designs.axes.map(({ name }) => [name, picked.texts[name]]),
        ];
    }
}

/** A predicted figure comes after "~". @param {Picked} picked @param {string} name */
export function spell(picked, name) {
    if (Object.hasOwn(picked.texts, name)) return picked.texts[name];
    const value = picked.figure(name);
    const isGuess = picked.isPredicted && Number.isFinite(value) && !picked.isComputed(name);
    return `${isGuess ? "~" : ""}${figure(value)}`;
}
