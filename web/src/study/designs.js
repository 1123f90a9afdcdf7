// A study's simulated designs and then its predicted ones, as columns.

import { describeMetric } from "../format.js";

// With more values than this, a parameter's axis is to scale.
const MOST_ORDINAL_LEVELS = 16;
const SPREAD_LEVELS = 64;

/** Numbers by size, and then words as the space lists them. @param {Level} a @param {Level} b */
function compareLevels(a, b) {
    if (a.number === null || b.number === null) {
        return Number(a.number === null) - Number(b.number === null);
    }
    return a.number - b.number;
}

/** @param {Level} level */
function unitOf({ text, number }) {
    const [, digits, unit] = text.match(/^(-?[\d.]+) ?([a-z/]+)$/i) ?? [];
    return unit && number ? { unit, factor: Number(digits) / number } : { unit: "", factor: 1 };
}

export class Designs {
    /** @type {Map<string, Column>} */
    columns = new Map();
    /** @type {Status[]} */
    statuses = [];

    /** @param {Table | undefined} simulated @param {Table | undefined} predicted @param {number[]} best */
    constructor(simulated, predicted, best = []) {
        this.tables = [simulated, predicted].flatMap((table) => (table ? [table] : []));
        this.simulatedCount = simulated?.count ?? 0;
        /** @type {number} */
        this.count = this.simulatedCount + (predicted?.count ?? 0);
        this.best = best;
        const [first] = this.tables;
        this.computed = new Set(
            [...first.metrics, ...first.objectives].filter((each) => each.computed).map((each) => each.name),
        );
        this.parameters = first.parameters.map((_, place) => this.#addParameter(place));
        this.axes = this.parameters.filter((column) => column.kind === "parameter" && column.levels.length > 1);
        this.objectives = first.objectives.map(({ name, maximize }, place) => {
            const column = this.columns.get(name) ?? this.#addMetric(name, (table) => table.objectives[place].values);
            column.sense = maximize ? 1 : -1;
            return column;
        });
        for (const { name, values } of this.tables.flatMap((table) => table.metrics)) {
            if (!values || this.columns.has(name)) continue;
            this.#addMetric(name, (table) => table.metrics.find((metric) => metric.name === name)?.values);
        }
        for (const { status } of this.tables) {
            for (const code of status.codes) this.statuses.push(status.levels[code]);
        }
        this.isFeasible = Uint8Array.from(this.statuses, ({ status }) => Number(status === "ok"));
        // A design may have been simulated since it was predicted.
        this.isStale = new Uint8Array(this.count);
        if (simulated && predicted?.count) this.#markStale();
    }

    /** @param {number} place @returns {Column} */
    #addParameter(place) {
        const parts = this.tables.map((table) => table.parameters[place]);
        const byText = new Map(parts.flatMap((part) => part.levels.map((level) => [level.text, level])));
        const levels = [...byText.values()].sort(compareLevels);
        const places = new Map(levels.map((level, code) => [level.text, code]));
        const codes = new Uint32Array(this.count);
        let row = 0;
        for (const part of parts) {
            const renumbered = part.levels.map((level) => Number(places.get(level.text)));
            for (const code of part.codes) codes[row++] = renumbered[code];
        }
        const hasWords = levels.some(({ number, text }) => number === null || /^(true|false)$/.test(text));
        const isOrdinal = levels.length <= MOST_ORDINAL_LEVELS || hasWords;
        const { unit, factor } = isOrdinal ? { unit: "", factor: 1 } : unitOf(levels[levels.length - 1]);
        const values = new Float64Array(codes).map((code) => (isOrdinal ? code : factor * Number(levels[code].number)));
        const { name, derived } = parts[0];
        const kind = derived ? "derived" : "parameter";
        return this.#add({ name, kind, sense: 0, values, isOrdinal, hasWords, unit, factor, levels, codes });
    }

    /** @param {string} name @param {(table: Table) => Numbers | null | undefined} valuesIn */
    #addMetric(name, valuesIn) {
        const values = new Float64Array(this.count).fill(NaN);
        let start = 0;
        for (const table of this.tables) {
            valuesIn(table)?.forEach((value, row) => (values[start + row] = value ?? NaN));
            start += table.count;
        }
        const { sense, unit } = describeMetric(name);
        return this.#add({
            name,
            kind: "metric",
            sense,
            values,
            isOrdinal: false,
            hasWords: false,
            unit,
            factor: 1,
            levels: [],
            codes: new Uint32Array(),
        });
    }

    /** @param {Column} column */
    #add(column) {
        this.columns.set(column.name, column);
        return column;
    }

    #markStale() {
        const keyOf = (/** @type {number} */ row) => this.axes.map((column) => column.codes[row]).join();
        const simulated = new Set(d3.range(this.simulatedCount).map(keyOf));
        for (let row = this.simulatedCount; row < this.count; row++)
            this.isStale[row] = Number(simulated.has(keyOf(row)));
    }

    /**
     * A slider's stops. Of very many values, it has those that the server spread over the axis, and has predicted.
     * @param {Column} column @param {string[]} kept
     */
    stopsOf({ name, levels }, kept) {
        const listed = this.tables[0].parameters.find((parameter) => parameter.name === name)?.levels ?? [];
        const offered = new Set([...listed.slice(0, SPREAD_LEVELS).map((level) => level.text), ...kept]);
        return levels.map((level) => level.text).filter((text) => offered.has(text));
    }

    /** The first row with these values of the axes, or -1. @param {Texts} texts */
    find(texts) {
        const wanted = this.axes.map(({ name, levels }) => levels.findIndex((level) => level.text === texts[name]));
        const codes = this.axes.map((column) => column.codes);
        for (let row = 0; row < this.count; row++) {
            let axis = 0;
            while (axis < codes.length && codes[axis][row] === wanted[axis]) axis++;
            if (axis === codes.length) return row;
        }
        return -1;
    }

    /** @param {number} row @returns {Picked} */
    pick(row) {
        const isPredicted = row >= this.simulatedCount;
        const { cores } = this.tables[isPredicted ? this.tables.length - 1 : 0];
        const levels = this.parameters.map((column) => ({ name: column.name, ...levelAt(column, row) }));
        return {
            ...this.statuses[row],
            texts: Object.fromEntries(levels.map(({ name, text }) => [name, text])),
            settings: Object.fromEntries(levels.map(({ name, text, path }) => [name, path ?? text])),
            core: cores.levels[cores.codes[isPredicted ? row - this.simulatedCount : row]] ?? "",
            isPredicted,
            isComputed: (name) => this.computed.has(name),
            figure: (name) => {
                const column = this.columns.get(name);
                return column ? numberAt(column, row) : NaN;
            },
        };
    }
}

/** @param {Column} column of a parameter @param {number} row */
export function levelAt(column, row) {
    return column.levels[column.codes[row]];
}

/** @param {Column} column @param {number} row */
export function numberAt(column, row) {
    return column.kind === "metric" ? column.values[row] : (levelAt(column, row).number ?? NaN);
}

/** Where a design from any table lies on a column's axis. @param {Column} column @param {Picked} picked */
export function placeOn(column, picked) {
    if (!column.isOrdinal) return column.factor * picked.figure(column.name);
    const place = column.levels.findIndex((level) => level.text === picked.texts[column.name]);
    return place < 0 ? NaN : place;
}

/**
 * Parameters are in bytes, hertz or cycles, as `corecast export` has them.
 * @param {Designs} designs @param {Iterable<number>} rows @param {Column[]} metrics
 * @returns {Sheet}
 */
export function sheetOf(designs, rows, metrics) {
    const columns = [...new Set([...designs.parameters, ...metrics])];
    /** @param {Column} column @param {number} row */
    const cell = (column, row) => {
        if (column.kind === "metric") return column.values[row];
        const { number, text } = levelAt(column, row);
        return number === null || /^(true|false)$|ns$/.test(text) ? text : number;
    };
    return {
        header: [...columns.map((column) => column.name), "source", "status"],
        rows: Array.from(rows, (row) => [
            ...columns.map((column) => cell(column, row)),
            row < designs.simulatedCount ? "simulated" : "predicted",
            designs.statuses[row].status,
        ]),
    };
}
