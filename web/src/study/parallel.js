// Parallel coordinates. Designs that go the same way between two axes share one segment, so the drawing stays small
// however many there are. A segment's colour is the mean of its designs' first objective.

import { describeMetric, shortened } from "../format.js";
import { LETTER, crisp, drawLegend, pixelsOf, stroke, through, ticksOf, write } from "../plots/frame.js";
import { brushOver, setBrush } from "./brushes.js";
import { placeOn, sheetOf } from "./designs.js";
import { BRUSHED_OUT, HIDDEN } from "./scene.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {import("./brushes.js").Span} Span */
/** @typedef {{column: Column, left: number, scale: Scale, bins: Uint8Array, heights: number[]}} Upright */

const SHADES = 5;
const MISSING = 255;
const MOST_FINE_DESIGNS = 1500;

const LEAST_GAP = 84;
const KEY_STEPS = 20;

/** @param {Scene} scene @param {Column} column @param {number} left @param {number[]} range @returns {Upright} */
function upright(scene, column, left, range) {
    const { domain } = scene.axisOf(column);
    const most = scene.designs.simulatedCount > MOST_FINE_DESIGNS ? 40 : 200;
    const count = column.isOrdinal ? Math.min(most, column.levels.length) : most;
    const slope = count / (domain[1] - domain[0]);
    const bins = new Uint8Array(scene.count);
    for (let row = 0; row < scene.count; row++) {
        const bin = Math.min(count - 1, (column.values[row] - domain[0]) * slope);
        bins[row] = Number.isNaN(bin) ? MISSING : bin;
    }
    const heights = d3.range(count).map((bin) => Math.round(range[0] + ((range[1] - range[0]) * (bin + 0.5)) / count));
    return { column, left, scale: d3.scaleLinear().domain(domain).range(range), bins, heights };
}

/** From 0 for the worst simulated design to 1 for the best. @param {Scene} scene */
function meritsOf({ designs }) {
    const [{ values, sense }] = designs.objectives;
    const simulated = values.subarray(0, designs.simulatedCount);
    const [low = 0, high = 1] = d3.extent(simulated);
    return simulated.map((value) => (sense > 0 ? value - low : high - value) / (high - low) || 0);
}

/**
 * Adds the segments between two axes to the paths: what is brushed out, predictions, failures, and then each shade.
 * @param {Scene} scene @param {Float64Array} merits @param {Upright} from @param {Upright} to @param {string[]} paths
 */
function addSegments({ visibility, count, designs }, merits, from, to, paths) {
    const stride = to.heights.length;
    const cells = from.heights.length * stride;
    const [counts, sums, others] = [new Uint32Array(cells), new Float64Array(cells), new Uint8Array(cells)];
    // Predictions are so many that they are drawn more coarsely, where an axis is that fine.
    const [fromMask, toMask] = [from, to].map(({ heights }) => (heights.length > 64 ? ~3 : ~0));
    const [starts, ends, { simulatedCount, isFeasible, statuses }] = [from.bins, to.bins, designs];
    for (let row = 0; row < count; row++) {
        const start = starts[row];
        const end = ends[row];
        if (visibility[row] === HIDDEN || start === MISSING || end === MISSING) continue;
        if (row >= simulatedCount) {
            if (visibility[row] !== BRUSHED_OUT) others[(start & fromMask) * stride + (end & toMask)] |= 2;
        } else if (visibility[row] === BRUSHED_OUT) {
            others[start * stride + end] |= 1;
        } else if (!isFeasible[row] && statuses[row].status === "failed") {
            others[start * stride + end] |= 4;
        } else {
            counts[start * stride + end]++;
            sums[start * stride + end] += merits[row];
        }
    }
    for (let cell = 0; cell < cells; cell++) {
        if (!counts[cell] && !others[cell]) continue;
        const shade = Math.min(SHADES - 1, Math.floor((SHADES * sums[cell]) / counts[cell]));
        const path = counts[cell] ? 3 + shade : Math.floor(Math.log2(others[cell]));
        paths[path] +=
            `M${from.left},${from.heights[Math.floor(cell / stride)]}L${to.left},${to.heights[cell % stride]}`;
    }
}

/** @param {Layer} layer @param {Scene} scene @param {Upright} upright @param {number} room @param {number} foot */
function drawUpright(layer, scene, { column, left, scale }, room, foot) {
    const [bottom, top] = scale.range();
    const ticks = ticksOf(scene.axisOf(column), column.isOrdinal ? (bottom - top) / 16 : 5);
    const marks = ticks.map(([value]) => `M${left - 3},${crisp(scale(value))}h7`).join("");
    stroke(layer, `M${crisp(left)},${top}V${bottom}${marks}`, "var(--soft)");
    for (const [value, text] of ticks) {
        const label = () => write(layer, shortened(text, 11), left + 8, Number(scale(value))).attr("font-size", 10);
        label().attr("stroke", "var(--surface)").attr("stroke-width", 4).attr("stroke-linejoin", "round");
        label().attr("fill", "var(--text)");
    }
    const { title } = describeMetric(column.name);
    const letters = Math.floor(room / (LETTER - 0.7));
    // A long key goes on in the line that a unit would take.
    const cut = title.length > letters && !column.unit ? title.indexOf(".") + 1 : 0;
    const [first, second] = cut ? [title.slice(0, cut), title.slice(cut)] : [title, column.unit];
    const name = write(layer, shortened(first, letters), left, foot, "middle").attr("fill", "var(--text)");
    name.append("title").text(column.name);
    const rest = write(layer, shortened(second, cut ? letters : letters + 5), left, foot + 13, "middle");
    if (cut) rest.attr("fill", "var(--text)");
    else rest.attr("font-size", 10);
}

/**
 * Up and Down move the lower end of a brush, and with Shift the upper.
 * @param {KeyboardEvent} event @param {Column} column @param {Span} whole
 * @param {import("./brushes.js").Filter | undefined} before
 */
function brushByKey(event, column, whole, before) {
    if (event.key === "Escape") setBrush(column.name, {});
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const step = column.isOrdinal ? 1 : (whole[1] - whole[0]) / KEY_STEPS;
    const [low, high] = before?.spanWithin(whole) ?? whole;
    const within = (/** @type {number[]} */ ...three) => three.sort((a, b) => a - b)[1];
    const least = column.isOrdinal ? 0.7 : step;
    /** @type {Span} */
    const span = event.shiftKey
        ? [low, within(low + least, high + direction * step, whole[1])]
        : [within(whole[0], low + direction * step, high - least), high];
    setBrush(column.name, brushOver(column, whole, span, before));
}

/**
 * Gives a function that shows the scene's brush.
 * @param {Layer} layer @param {Scene} scene @param {Upright} upright @param {(isDragged: boolean) => void} onDrag
 */
function addBrush(layer, scene, { column, left, scale }, onDrag) {
    const [bottom, top] = scale.range();
    const whole = scene.axisOf(column).domain;
    const group = layer.append("g").attr("class", "brush").attr("tabindex", 0).attr("data-key", column.name);
    group.attr("role", "application");
    group.attr(
        "aria-label",
        `Brush ${column.name}. Up and Down move its lower end, with Shift its upper. Escape clears.`,
    );
    let isDragged = false;
    let before = scene.brushes.get(column.name);
    const behaviour = d3.brushY().extent([
        [left - 9, top],
        [left + 10, bottom],
    ]);
    behaviour.on("start brush end", () => {
        const { sourceEvent, selection, type } = /** @type {d3.D3BrushEvent<unknown>} */ (d3.event);
        if (!(sourceEvent instanceof UIEvent) || sourceEvent instanceof KeyboardEvent) return;
        isDragged = type !== "end";
        onDrag(isDragged);
        const [upper, lower] = /** @type {number[]} */ (selection ?? [0, 0]);
        if (type === "start") before = scene.brushes.get(column.name);
        else if (lower <= upper) setBrush(column.name, {});
        else setBrush(column.name, brushOver(column, whole, [scale.invert(lower), scale.invert(upper)], before));
        // The drag may have ended between two values.
        if (type === "end") setTimeout(show);
    });
    group.call(behaviour);
    group.on("keydown", () => brushByKey(d3.event, column, whole, scene.brushes.get(column.name)));
    const y = pixelsOf(scale.copy());
    function show() {
        const span = scene.brushes.get(column.name)?.spanWithin(whole);
        if (!isDragged) group.call(behaviour.move, span ? [y(span[1]), y(span[0])] : null);
    }
    return show;
}

/** @implements {Plot} */
export class ParallelPlot {
    /** Shows a change of the brushes or of the picked design, which does not disturb a drag. */
    update = () => {};

    /** @param {Scene} scene @param {Picked | undefined} picked */
    constructor(scene, picked) {
        this.scene = scene;
        this.picked = picked;
        this.merits = meritsOf(scene);
        this.summary = `Parallel coordinates of ${scene.columns.map((column) => column.name).join(", ")}`;
        this.leastWidth = LEAST_GAP * scene.columns.length;
    }

    /** @param {Canvas} canvas */
    draw(canvas) {
        const { scene } = this;
        const { layer, width, height, isPaper } = canvas;
        const colours = [
            "var(--faint)",
            "var(--predicted)",
            "var(--failed)",
            ...d3.range(SHADES).map((shade) => `var(--shade-${shade})`),
        ];
        const { title } = describeMetric(scene.designs.objectives[0].name);
        /** @type {import("../plots/frame.js").Key[]} */
        const keys = [
            { label: `Better ${shortened(title, 30)}`, colour: colours[SHADES + 2], mark: "line" },
            { label: "Worse", colour: colours[3], mark: "line" },
        ];
        if (scene.count > scene.designs.simulatedCount)
            keys.push({ label: "Predicted", colour: colours[1], mark: "line" });
        if (scene.designs.statuses.slice(0, scene.designs.simulatedCount).some(({ status }) => status === "failed"))
            keys.push({ label: "Failed", colour: colours[2], mark: "dashes" });
        if (!isPaper) keys.push({ label: "Picked", colour: "var(--picked)", mark: "line" });
        const range = [height - 40, drawLegend(canvas, keys, 4) + 2];
        const gap = (width - 110) / Math.max(1, scene.columns.length - 1);
        const uprights = scene.columns.map((column, place) =>
            upright(scene, column, Math.round(48 + place * gap), range),
        );
        const lines = layer.append("g");
        for (const each of uprights) drawUpright(layer, scene, each, Math.min(gap, 110), height - 24);
        // Without a GPU, smoothing thousands of lines takes longer than all the rest, so it waits for a drag to end.
        const hurry = (/** @type {boolean} */ isDragged) =>
            lines.attr("shape-rendering", isDragged && scene.count > MOST_FINE_DESIGNS ? "crispEdges" : "auto");
        const showBrushes = isPaper ? [] : uprights.map((each) => addBrush(layer, scene, each, hurry));
        const update = () => {
            const paths = colours.map(() => "");
            uprights.slice(1).forEach((to, place) => addSegments(scene, this.merits, uprights[place], to, paths));
            lines.selectAll("*").remove();
            paths.forEach((path, index) =>
                stroke(lines, path, colours[index])
                    .attr("stroke-opacity", index === 1 ? 0.35 : 0.8)
                    .attr("stroke-dasharray", index === 2 ? "5 4" : "none"),
            );
            if (!isPaper) this.#drawPicked(lines, uprights);
            showBrushes.forEach((show) => show());
        };
        update();
        if (!isPaper) this.update = update;
    }

    /** @param {Layer} layer @param {Upright[]} uprights */
    #drawPicked(layer, uprights) {
        const { picked } = this;
        if (!picked) return;
        const places = uprights.map(({ column, left, scale }) => [left, Number(scale(placeOn(column, picked)))]);
        const path = through(places.filter(([, top]) => !Number.isNaN(top)));
        stroke(layer, path, "var(--surface)", 5).attr("stroke-linejoin", "round");
        stroke(layer, path, "var(--picked)", 2.5).attr("stroke-linejoin", "round");
    }

    sheet() {
        return sheetOf(this.scene.designs, this.scene.chosenRows(), this.scene.metrics);
    }
}
