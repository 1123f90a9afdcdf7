// Axes and legends. Everything is drawn with attributes, so that a saved plot needs no style sheet.

import { brief, figure, shortened } from "../format.js";

export const FONT_SIZE = 11;
/** About the width of a character. */
export const LETTER = 6.4;
const LEGEND_LINE = 18;

/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {[number, number]} domain
 * @property {string[]} [levels] the names of 0, 1, 2 and so on
 * @property {boolean} [isCount] it has whole numbers, and keeps its ends
 *
 * @typedef {object} Key
 * @property {string} label
 * @property {string} colour
 * @property {"dot" | "square" | "speck" | "cross" | "plus" | "ring" | "diamond" | "line" | "dashes" | "bar"} mark
 */

/**
 * @param {Layer} layer @param {string} text @param {number} x @param {number} y
 * @param {"start" | "middle" | "end"} anchor
 */
export function write(layer, text, x, y, anchor = "start") {
    const written = layer.append("text").attr("x", x).attr("y", y).attr("dy", "0.35em").text(text);
    return written.attr("text-anchor", anchor).attr("font-size", FONT_SIZE).attr("fill", "var(--soft)");
}

/** @param {Layer} layer @param {string} path @param {string} colour */
export function stroke(layer, path, colour, width = 1) {
    return layer.append("path").attr("d", path).attr("fill", "none").attr("stroke", colour).attr("stroke-width", width);
}

/**
 * One path for any number of marks.
 * @param {Layer} layer @param {Key["mark"]} mark @param {string} colour @param {number[][]} places
 */
export function drawMarks(layer, mark, colour, places, size = 6) {
    const shapes = {
        dot: ["h0.01", size],
        speck: ["m-1,0h2", 2],
        square: ["m-1.5,0h3", 3],
        cross: ["m-2.5,-2.5l5,5m0,-5l-5,5", 1],
        plus: ["m-4,0h8m-4,-4v8", 2],
        ring: ["m-7,0a7,7 0 1 0 14,0a7,7 0 1 0 -14,0", 2],
        diamond: ["m-6,0l6,-6l6,6l-6,6z", 1.5],
        line: ["m-7,0h14", 2],
        dashes: ["m-7,0h5m4,0h5", 2],
        bar: ["m-5,0h10", 9],
    };
    const [shape, width] = shapes[mark];
    const path = places.map(([x, y]) => `M${Math.round(x * 10) / 10},${Math.round(y * 10) / 10}${shape}`).join("");
    return stroke(layer, path, colour, Number(width)).attr("stroke-linecap", mark === "dot" ? "round" : "butt");
}

/**
 * Across the top. Gives the height that it took.
 * @param {Canvas} canvas @param {Key[]} keys @param {number} left
 */
export function drawLegend({ layer, width }, keys, left) {
    let [x, y] = [left, 9];
    for (const { label, colour, mark } of keys) {
        const room = 42 + label.length * (LETTER - 1.1);
        if (x > left && x + room > width + 12) [x, y] = [left, y + LEGEND_LINE];
        drawMarks(layer, mark === "speck" ? "square" : mark, colour, [[x + 8, y]]);
        write(layer, label, x + 21, y);
        x += room;
    }
    return keys.length ? y + 17 : 8;
}

/**
 * The values' range with some room round it.
 * @param {Iterable<number>} values @param {number} leastSpan as a part of their size
 * @returns {[number, number]}
 */
export function paddedExtent(values, leastSpan = 0.001) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
        if (value < low) low = value;
        if (value > high) high = value;
    }
    if (low > high) return [0, 1];
    const least = high === low ? 0.1 * Math.abs(high) || 1 : leastSpan * Math.abs(high);
    const room = Math.max(0.04 * (high - low), (least - (high - low)) / 2);
    return [low >= 0 && low < high ? Math.max(0, low - room) : low - room, high + room];
}

/**
 * @param {Axis} axis @param {number} most
 * @returns {[number, string][]}
 */
export function ticksOf({ domain, levels, isCount }, most) {
    if (levels) {
        const stride = Math.ceil(levels.length / Math.max(2, most));
        return levels.flatMap((level, place) => (place % stride ? [] : [[place, shortened(level, 14)]]));
    }
    const scale = d3.scaleLinear().domain(domain);
    let wanted = Math.max(2, most);
    // One tick gives no scale.
    if (scale.ticks(wanted).length < 2) wanted *= 2;
    const values = scale.ticks(wanted).filter((value) => !isCount || Number.isInteger(value));
    const size = Math.max(Math.abs(domain[0]), Math.abs(domain[1]));
    /** @type {((value: number) => string)[]} */
    const spellings = [scale.tickFormat(wanted), d3.format(".6~g")];
    if (size >= 1e4) spellings.unshift(brief, figure);
    if (size < 1e-3) spellings.unshift(d3.format(".2~e"), d3.format(".5~e"));
    const spell =
        spellings.find((each) => new Set(values.map((value) => each(value))).size === values.length) ?? String;
    return values.map((value) => [value, value === 0 ? "0" : spell(value)]);
}

/**
 * The ticks, grid and label of a horizontal axis at the foot of the canvas.
 * @param {Canvas} canvas @param {Axis} axis @param {Scale} scale @param {number} top @param {number} bottom
 */
export function drawFoot({ layer, height, width }, axis, scale, top, bottom) {
    const [left, right] = scale.range();
    const widest = Math.max(8, ...(axis.levels ?? []).map((level) => Math.min(14, level.length)));
    const ticks = ticksOf(axis, Math.floor((right - left) / (widest * LETTER + (axis.levels ? 6 : 30))));
    stroke(layer, ticks.map(([value]) => `M${crisp(scale(value))},${top}V${bottom}`).join(""), "var(--grid)");
    for (const [value, text] of ticks) write(layer, text, Number(scale(value)), bottom + 13, "middle");
    const label = shortened(axis.label, Math.floor(width / LETTER) - 8);
    write(layer, label, (left + right) / 2, height - 8, "middle").attr("fill", "var(--text)");
}

/** @param {number | undefined} pixel */
export function crisp(pixel) {
    return Math.round(Number(pixel)) + 0.5;
}

/**
 * Draws the legend and both axes, and gives their scales.
 * @param {Canvas} canvas @param {Axis} across @param {Axis} up @param {Key[]} keys
 */
export function drawFrame(canvas, across, up, keys) {
    const { layer, width, height } = canvas;
    const ticks = ticksOf(up, Math.floor((height - 70) / (up.levels ? 18 : 44)));
    const left = 30 + LETTER * Math.max(1, ...ticks.map(([, text]) => text.length));
    const [top, bottom, right] = [drawLegend(canvas, keys, left), height - 42, width - 16];
    const x = d3.scaleLinear().domain(across.domain).range([left, right]);
    const y = d3.scaleLinear().domain(up.domain).range([bottom, top]);
    drawFoot(canvas, across, x, top, bottom);
    stroke(layer, ticks.map(([value]) => `M${left},${crisp(y(value))}H${right}`).join(""), "var(--grid)");
    for (const [value, text] of ticks) write(layer, text, left - 7, Number(y(value)), "end");
    stroke(layer, `M${crisp(left)},${top}V${crisp(bottom)}H${right}`, "var(--axis)");
    write(layer, shortened(up.label, Math.floor(height / (LETTER - 0.6))), 0, 0, "middle")
        .attr("fill", "var(--text)")
        .attr("transform", `translate(8,${(top + bottom) / 2}) rotate(-90)`);
    return { x: pixelsOf(x), y: pixelsOf(y) };
}

/**
 * The same mapping as a plain function, which is many times faster.
 * @param {Scale} scale
 */
export function pixelsOf(scale) {
    const [[low, high], [from, to]] = [scale.domain(), scale.range()];
    const slope = (to - from) / (high - low);
    return (/** @type {number} */ value) => from + (value - low) * slope;
}

/** @param {number[][]} places */
export function through(places) {
    return places.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(1)},${y.toFixed(1)}`).join("");
}
