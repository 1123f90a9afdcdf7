import { describeMetric } from "../format.js";
import { drawFrame, drawMarks, stroke, through } from "../plots/frame.js";
import { hideTooltip, showTooltip } from "../widgets/tooltip.js";
import { placeOn, sheetOf } from "./designs.js";
import { CHOSEN, HIDDEN, pickTexts } from "./scene.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {(value: number) => number} ToPixels */

const REACH = 14;
// With more designs than this, those within a few pixels of each other share a mark.
const MOST_EXACT_MARKS = 3000;

/** @type {Record<string, import("../plots/frame.js").Key>} From the bottom up. */
const KINDS = {
    out: { label: "Brushed out", colour: "var(--faint)", mark: "speck" },
    predicted: { label: "Predicted", colour: "var(--predicted)", mark: "speck" },
    infeasible: { label: "Breaks a constraint", colour: "var(--soft)", mark: "cross" },
    failed: { label: "Failed", colour: "var(--failed)", mark: "plus" },
    simulated: { label: "Simulated", colour: "var(--design)", mark: "dot" },
};
const NAMES = Object.keys(KINDS);
const [OUT, PREDICTED, INFEASIBLE, FAILED, SIMULATED] = NAMES.keys();

const NOT_DRAWN = 255;

/** @type {import("../plots/frame.js").Key} */
const BASELINE = { label: "Baseline", colour: "var(--text)", mark: "diamond" };

/** @type {PointerEvent | undefined} The latest over the plot. It outlives a redrawing, as the tooltip does. */
let pointer;

/** For each design, which of KINDS it is drawn as; and which kinds there are. @param {Scene} scene */
function kindsOf({ visibility, count, across, up, designs }) {
    const { simulatedCount, isFeasible, statuses } = designs;
    const [xs, ys] = [across.values, up.values];
    const kinds = new Uint8Array(count);
    const present = new Uint8Array(NOT_DRAWN + 1);
    for (let row = 0; row < count; row++) {
        if (visibility[row] === HIDDEN || Number.isNaN(xs[row] + ys[row])) kinds[row] = NOT_DRAWN;
        else if (visibility[row] !== CHOSEN) kinds[row] = OUT;
        else if (row >= simulatedCount) kinds[row] = PREDICTED;
        else if (isFeasible[row]) kinds[row] = SIMULATED;
        else kinds[row] = statuses[row].status === "failed" ? FAILED : INFEASIBLE;
        present[kinds[row]] = 1;
    }
    return { kinds, present };
}

/**
 * Of the designs drawn as simulated, those that no other beats on both axes, from left to right.
 * @param {Scene} scene @param {Uint8Array} kinds
 */
function frontOf({ across, up }, kinds) {
    if (!across.sense || !up.sense) return [];
    /** @type {{row: number, x: number, y: number}[]} Higher is better in both. They rise in x, and so fall in y. */
    const front = [];
    for (let row = 0; row < kinds.length; row++) {
        if (kinds[row] !== SIMULATED) continue;
        const x = across.sense * across.values[row];
        const y = up.sense * up.values[row];
        let end = 0;
        for (let beyond = front.length; end < beyond;) {
            const middle = (end + beyond) >> 1;
            if (front[middle].x < x) end = middle + 1;
            else beyond = middle;
        }
        if (end < front.length && front[end].y >= y) continue;
        if (end < front.length && front[end].x === x) end++;
        let start = end;
        while (start > 0 && front[start - 1].y <= y) start--;
        front.splice(start, end - start, { row, x, y });
    }
    const rows = front.map(({ row }) => row);
    return across.sense > 0 ? rows : rows.reverse();
}

/**
 * The places of each kind's marks.
 * @param {Scene} scene @param {Uint8Array} kinds @param {Canvas} canvas @param {ToPixels} x @param {ToPixels} y
 */
function gather({ across, up }, kinds, { width, height }, x, y) {
    const density = kinds.length > MOST_EXACT_MARKS ? 1 / 3 : 2;
    const stride = Math.ceil(width * density) + 1;
    const taken = new Uint8Array(stride * (Math.ceil(height * density) + 1));
    const [xs, ys] = [across.values, up.values];
    /** @type {number[][][]} */
    const places = NAMES.map(() => []);
    for (let row = 0; row < kinds.length; row++) {
        const kind = kinds[row];
        if (kind === NOT_DRAWN) continue;
        const left = x(xs[row]);
        const top = y(ys[row]);
        const cell = ((top * density) | 0) * stride + ((left * density) | 0);
        if (taken[cell] & (1 << kind)) continue;
        taken[cell] |= 1 << kind;
        places[kind].push([left, top]);
    }
    return places;
}

/**
 * The design under the pointer, or -1. A simulated one wins over a predicted one that is a little nearer.
 * @param {Scene} scene @param {ToPixels} x @param {ToPixels} y @param {number} left @param {number} top
 */
function nearest({ across, up, count, visibility, designs }, x, y, left, top) {
    let [best, least] = [-1, REACH ** 2];
    for (let row = 0; row < count; row++) {
        const handicap = row < designs.simulatedCount ? 0 : 36;
        const distance = (x(across.values[row]) - left) ** 2 + (y(up.values[row]) - top) ** 2 + handicap;
        if (distance < least && visibility[row] === CHOSEN) [best, least] = [row, distance];
    }
    return best;
}

/**
 * @param {Canvas} canvas @param {Scene} scene @param {{x: ToPixels, y: ToPixels}} scales
 * @param {number[]} stops that the arrow keys walk along @param {() => void} onOpen
 */
function listen({ layer, svg, width, height }, scene, { x, y }, stops, onOpen) {
    const { designs } = scene;
    const halo = layer.append("g");
    const pad = layer.append("rect").attr("width", width).attr("height", height).attr("class", "pad");
    pad.attr("tabindex", 0).attr("data-key", "pad").attr("role", "application");
    pad.attr("aria-label", "The plot. Arrow keys pick designs along the front, and Enter opens one in Live.");
    const rowAt = (/** @type {MouseEvent} */ event) => {
        const { left, top } = svg.getBoundingClientRect();
        return nearest(scene, x, y, event.clientX - left, event.clientY - top);
    };
    const pick = (/** @type {number} */ chosen) => chosen >= 0 && pickTexts(designs, designs.pick(chosen).texts);
    let row = -1;
    const hover = (/** @type {PointerEvent} */ event) => {
        row = rowAt((pointer = event));
        halo.selectAll("*").remove();
        pad.classed("pointing", row >= 0);
        if (row < 0) return hideTooltip();
        const picked = designs.pick(row);
        drawMarks(halo, "ring", "var(--soft)", [[x(scene.across.values[row]), y(scene.up.values[row])]]);
        const kind = picked.isPredicted ? "predicted" : picked.status === "ok" ? "simulated" : picked.status;
        showTooltip(event, KINDS[kind].label, scene.factsOf(picked));
    };
    if (pointer && svg.matches(":hover")) hover(pointer);
    // A click's own place is cut to whole pixels, where another design may be the nearest.
    pad.on("pointermove pointerdown", () => hover(d3.event)).on("click", () => pick(row));
    d3.select(svg).on("pointerleave", () => {
        halo.selectAll("*").remove();
        hideTooltip();
    });
    pad.on("keydown", () => {
        const { key } = /** @type {KeyboardEvent} */ (d3.event);
        if (key === "Enter") onOpen();
        const step = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[key];
        if (!step) return;
        d3.event.preventDefault();
        pick(stops[Math.max(0, Math.min(stops.length - 1, stops.indexOf(scene.pickedRow) + step))] ?? -1);
    });
}

/** @param {Scene} scene @param {Picked | undefined} picked @param {() => void} onOpen @returns {Plot} */
export function paretoPlot(scene, picked, onOpen) {
    const { across, up, designs } = scene;
    const { kinds, present } = kindsOf(scene);
    const front = frontOf(scene, kinds);
    const stops = front.length ? front : designs.best.filter((row) => scene.visibility[row] === CHOSEN);
    /** @type {import("../plots/frame.js").Key} */
    const best = { label: front.length ? "Pareto front" : "Best", colour: "var(--baseline)", mark: "dot" };
    const base = scene.baseline ? [placeOn(across, scene.baseline), placeOn(up, scene.baseline)] : [NaN];
    const hasBaseline = base.every(Number.isFinite);
    const keys = [
        ...(stops.length ? [best] : []),
        ...Object.values(KINDS)
            .filter((_, kind) => present[kind])
            .reverse(),
        ...(hasBaseline ? [BASELINE] : []),
    ];
    return {
        summary: `${describeMetric(up.name).title} against ${describeMetric(across.name).title}`,
        draw(canvas) {
            const { layer } = canvas;
            const scales = drawFrame(canvas, scene.axisOf(across), scene.axisOf(up), keys);
            const { x, y } = scales;
            gather(scene, kinds, canvas, x, y).forEach((places, kind) => {
                const { mark, colour } = KINDS[NAMES[kind]];
                const isCrowded = places.length > MOST_EXACT_MARKS / 3;
                const marks = drawMarks(layer, isCrowded && mark === "dot" ? "square" : mark, colour, places);
                marks.attr("class", NAMES[kind]);
                if (isCrowded && !canvas.isPaper) marks.attr("shape-rendering", "crispEdges");
            });
            const corners = stops.map((row) => [x(across.values[row]), y(up.values[row])]);
            const places = corners.filter(([left, top]) => !Number.isNaN(left + top));
            if (front.length) stroke(layer, through(places), best.colour, 1.5);
            drawMarks(layer, "dot", best.colour, places, places.length > 60 ? 5 : 8).attr("class", "front");
            if (hasBaseline)
                drawMarks(layer, BASELINE.mark, BASELINE.colour, [[x(base[0]), y(base[1])]]).attr("class", "base");
            if (canvas.isPaper) return;
            const own = picked ? [x(placeOn(across, picked)), y(placeOn(up, picked))] : [NaN, NaN];
            if (!Number.isNaN(own[0] + own[1])) drawMarks(layer, "ring", "var(--text)", [own]);
            listen(canvas, scene, scales, stops, onOpen);
        },
        sheet() {
            const rows = scene.chosenRows();
            const sheet = sheetOf(designs, rows, [across, up]);
            const onFront = new Set(stops);
            sheet.header.push("on_front");
            sheet.rows.forEach((cells, index) => cells.push(String(onFront.has(rows[index]))));
            return sheet;
        },
    };
}
