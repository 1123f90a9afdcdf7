import { shortened } from "../format.js";
import { LETTER, crisp, drawFoot, drawLegend, pixelsOf, stroke, write } from "./frame.js";

/**
 * @typedef {object} Bar
 * @property {string} label
 * @property {string} [meaning]
 * @property {number[]} values one for each key
 * @property {number} [margin] of the first value
 * @property {string | string[]} text for the row, or one for each key
 */

/** @param {Bar[]} bars @returns {Bar} */
function namesOnly(bars) {
    const meaning = bars.map((bar) => bar.label).join(", ");
    return { label: `${bars.length} more`, meaning, values: [0], text: "" };
}

/**
 * As many of the first rows as fit, and then one row for all the others.
 * @param {Canvas} canvas @param {Bar[]} all @param {import("./frame.js").Key[]} keys @param {string} label
 * @param {(others: Bar[]) => Bar} join makes that row
 * @param {number} most rows of their own
 */
export function drawBars(canvas, all, keys, label, join = namesOnly, most = all.length) {
    const { layer, width, height } = canvas;
    const textsOf = (/** @type {Bar} */ bar) => [bar.text].flat();
    const leastPitch = all.some((bar) => textsOf(bar).length > 1) ? 14 * keys.length : 19;
    const room = Math.max(1, Math.floor((height - 68) / leastPitch));
    const count = all.length <= Math.min(room, most + 1) ? all.length : Math.min(room - 1, most);
    const bars = count < all.length ? [...all.slice(0, count), join(all.slice(count))] : all;
    const letters = Math.min(Math.max(...bars.map((bar) => bar.label.length)), Math.floor((0.4 * width) / LETTER));
    const left = 10 + LETTER * letters;
    const right = width - 10 - LETTER * Math.max(...bars.flatMap(textsOf).map((text) => text.length));
    const [top, bottom] = [drawLegend(canvas, keys.length > 1 ? keys : [], left), height - 42];
    const reach = (/** @type {Bar} */ bar) => Math.max(...bar.values, bar.values[0] + (bar.margin ?? 0));
    /** @type {[number, number]} */
    const domain = [0, Math.max(...bars.map(reach)) || 1];
    const scale = d3.scaleLinear().domain(domain).range([left, right]);
    const x = pixelsOf(scale);
    drawFoot(canvas, { label, domain }, scale, top, bottom);
    const pitch = Math.min(38, (bottom - top) / bars.length);
    const thickness = Math.min(16, (0.8 * pitch) / keys.length);
    bars.forEach((bar, row) => {
        const middle = top + pitch * (row + 0.5);
        const level = (/** @type {number} */ key) => middle + thickness * (key - (keys.length - 1) / 2);
        const name = write(layer, shortened(bar.label, letters), left - 8, middle, "end").attr("fill", "var(--text)");
        name.append("title").text(bar.meaning ?? bar.label);
        bar.values.forEach((value, key) => {
            stroke(layer, `M${left},${level(key)}H${x(Math.max(0, value))}`, keys[key].colour, thickness - 1);
        });
        if (bar.margin) {
            const [low, high] = [x(Math.max(0, bar.values[0] - bar.margin)), x(bar.values[0] + bar.margin)];
            stroke(layer, `M${low},${level(0) - 2.5}v5m0,-2.5H${high}m0,-2.5v5`, "var(--text)");
        }
        if (!Array.isArray(bar.text)) write(layer, bar.text, x(Math.max(0, reach(bar))) + 6, middle);
        else
            bar.text.forEach((text, key) => {
                const tip = bar.values[key] + (key ? 0 : (bar.margin ?? 0));
                write(layer, text, x(Math.max(0, tip)) + 6, level(key));
            });
    });
    stroke(layer, `M${crisp(left)},${top}V${bottom}`, "var(--axis)");
}
