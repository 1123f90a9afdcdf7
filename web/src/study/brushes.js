// Brushes as the address holds them. They name values and never places on an axis, since a study that is resumed or
// still running gains values. A column of numbers has "min.NAME" and "max.NAME", either of which may be left open, and
// a column of words has "only.NAME", a list in JSON.

import { asGroup, change, read, readGroup } from "../address.js";

/** @typedef {{min?: string, max?: string, only?: string[]}} Brush */
/** @typedef {[number, number]} Span of a column's axis */

const GROUPS = ["min.", "max.", "only."];
// How far a brush is drawn beyond its last value, on an axis whose values are one apart.
const OVERHANG = 0.35;
// An end this near to the axis's own, as a part of its length, is left open.
const OPEN_MARGIN = 0.04;

export function brushedNames() {
    return [...new Set(GROUPS.flatMap((group) => Object.keys(readGroup(group))))];
}

/** @param {string} name @returns {Brush} */
export function readBrush(name) {
    const brush = { min: read(`min.${name}`), max: read(`max.${name}`) };
    try {
        return { ...brush, only: JSON.parse(read(`only.${name}`) ?? "null")?.map(String) };
    } catch {
        return brush;
    }
}

/** @param {string} name @param {Brush} brush which is empty to clear it */
export function setBrush(name, { min, max, only }) {
    change({ [`min.${name}`]: min, [`max.${name}`]: max, [`only.${name}`]: only && JSON.stringify(only) });
}

/** The changes to the address that clear every brush. @returns {Record<string, undefined>} */
export function withoutBrushes() {
    return Object.assign({}, ...GROUPS.map((group) => asGroup(group, {})));
}

/** @param {string} text such as 1.5, 20k, 32KiB or 3.5GHz */
function splitQuantity(text) {
    const plain = text.replace(/,(?=\d{3}(\D|$))/g, "").trim();
    const [, digits, prefix = "", unit = ""] =
        plain.toLowerCase().match(/^([-+]?[\d.]+(?:e[-+]?\d+)?) *(?:([kmgt])i?)?([a-z/]*)$/) ?? [];
    return { digits: Number(digits), power: prefix ? "kmgt".indexOf(prefix) + 1 : 0, unit };
}

/**
 * A brush's end in the units of a design's figures, or NaN. Where a parameter's values have a unit, a bare number is
 * in that of the axis, or of all the values.
 * @param {Column} column @param {string} text
 */
export function parseEnd({ levels, unit: axisUnit, factor }, text) {
    const { digits, power, unit } = splitQuantity(text);
    const parts = levels.filter((level) => level.number).map((level) => splitQuantity(level.text));
    const own = parts.at(-1)?.unit ?? "";
    const scaled = (/** @type {number} */ powers) =>
        Number((digits * (own === "b" ? 1024 : 1000) ** powers).toPrecision(15));
    const exact = levels.find((level) => level.text === text)?.number;
    if (typeof exact === "number") return exact;
    if (unit && !parts.some((part) => part.unit === unit)) return NaN;
    if (unit || power || !own) return scaled(power);
    if (axisUnit) return Number((digits / factor).toPrecision(15));
    return parts.every((part) => part.power === parts[0].power) ? scaled(parts[0].power) : NaN;
}

/** A brush on its column. An end that is no number is left open. */
export class Filter {
    /** @param {Column} column @param {Brush} brush */
    constructor(column, brush) {
        this.column = column;
        this.brush = brush;
        const [low, high] = [brush.min, brush.max].map((text) => (text ? parseEnd(column, text) : NaN));
        this.low = Number.isNaN(low) ? -Infinity : low;
        this.high = Number.isNaN(high) ? Infinity : high;
        this.keepsLevel = column.levels.map(({ number, text }) => this.keeps(number ?? NaN, text));
    }

    /** @param {number} number @param {string} text */
    keeps(number, text) {
        if (this.column.hasWords) return this.brush.only?.includes(text) ?? true;
        return number >= this.low && number <= this.high;
    }

    /** Where it lies on the axis, if anywhere. @param {Span} whole @returns {Span | undefined} */
    spanWithin([bottom, top]) {
        const { column, low, high, keepsLevel } = this;
        let [start, end] = [low * column.factor, high * column.factor];
        if (column.isOrdinal) {
            if (!keepsLevel.includes(true)) return undefined;
            if (column.hasWords || low > -Infinity) start = keepsLevel.indexOf(true) - OVERHANG;
            if (column.hasWords || high < Infinity) end = keepsLevel.lastIndexOf(true) + OVERHANG;
        }
        return start <= top && end >= bottom && start <= end
            ? [Math.max(start, bottom), Math.min(end, top)]
            : undefined;
    }
}

/**
 * The brush for a span of an axis. An end that is still where it was keeps its text, which may have been typed.
 * @param {Column} column @param {Span} whole @param {Span} span @param {Filter | undefined} before
 * @returns {Brush}
 */
export function brushOver(column, whole, span, before) {
    const { levels, isOrdinal, hasWords, unit, kind } = column;
    const length = whole[1] - whole[0];
    let codes = [Math.ceil(span[0]), Math.floor(span[1])];
    if (codes[0] > codes[1]) codes = codes.map(() => Math.min(levels.length - 1, Math.round((span[0] + span[1]) / 2)));
    if (hasWords) return { only: levels.slice(codes[0], codes[1] + 1).map((level) => level.text) };
    const earlier = before?.spanWithin(whole);
    const [min, max] = span.map((place, end) => {
        if (earlier && Math.abs(place - earlier[end]) < length / 1000) return before?.brush[end ? "max" : "min"];
        if (
            Math.abs(place - whole[end]) < OPEN_MARGIN * length &&
            (!isOrdinal || codes[end] === end * (levels.length - 1))
        )
            return undefined;
        if (isOrdinal) return levels[codes[end]].text;
        const step = 10 ** Math.floor(Math.log10(length / 100));
        return `${Number((Math.round(place / step) * step).toPrecision(12))}${kind === "metric" ? "" : unit}`;
    });
    return { min, max };
}
