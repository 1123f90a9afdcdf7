import { axisLabel, figure, percent } from "../format.js";
import { drawBars } from "../plots/bars.js";
import { drawFrame, drawMarks, paddedExtent, stroke, through } from "../plots/frame.js";

const LEAST_SHARE = 0.005;
const PIXELS_A_STEP = 3;

/** @type {(import("../plots/frame.js").Key & {name: string})[]} */
const SIDES = [
    { name: "design", label: "Design", colour: "var(--design)", mark: "line" },
    { name: "baseline", label: "Baseline", colour: "var(--baseline)", mark: "dashes" },
];

/** @param {Layer} layer @param {number} side @param {number[][]} places @param {number} width */
function drawLine(layer, side, places, width) {
    const line = stroke(layer, through(places), SIDES[side].colour, width).attr("stroke-linejoin", "round");
    return side ? line.attr("stroke-dasharray", "5 3") : line;
}

/**
 * The baseline first, so that it lies beneath.
 * @param {Series[]} series @param {(series: Series, side: number) => void} draw
 */
function eachSide(series, draw) {
    for (let side = series.length - 1; side >= 0; side--) draw(series[side], side);
}

/** @param {Series[]} series the design's, and then any baseline's @param {boolean} isSampled @returns {Plot} */
export function convergencePlot(series, isSampled) {
    const points = series.flatMap((each) => each.points);
    const reach = Math.max(isSampled ? 20 : 1, 1.03 * Number(d3.max(points, (point) => point.x)));
    const label = isSampled ? "Checkpoints simulated" : "Instructions simulated";
    const values = points.flatMap(({ value, low, high }) => [value, low, high]);
    return {
        summary: `CPI as the simulation goes on; now ${figure(series[0].points.at(-1)?.value ?? NaN)}`,
        draw(canvas) {
            const up = { label: axisLabel("cpi"), domain: paddedExtent(values, 0.12) };
            const keys = SIDES.slice(0, series.length);
            const { x, y } = drawFrame(canvas, { label, domain: [0, reach], isCount: true }, up, keys);
            eachSide(series, (each, side) => {
                const bounded = each.points.filter((point) => point.high > point.low);
                const highs = bounded.map((point) => [x(point.x), y(point.high)]);
                const lows = bounded.map((point) => [x(point.x), y(point.low)]).reverse();
                const band = canvas.layer.append("path").attr("d", through([...highs, ...lows]));
                band.attr("fill", SIDES[side].colour).attr("fill-opacity", 0.18);
                const places = each.points.map((point) => [x(point.x), y(point.value)]);
                drawLine(canvas.layer, side, places, 2);
                for (const [left, top] of highs.slice(-1)) {
                    stroke(canvas.layer, `M${left - 5},${top}h10m-5,0V${lows[0][1]}m-5,0h10`, SIDES[side].colour, 1.5);
                }
                drawMarks(canvas.layer, "dot", SIDES[side].colour, places.slice(-1), 6).attr("class", SIDES[side].name);
            });
        },
        sheet: () => ({
            header: ["series", isSampled ? "samples" : "instructions", "cpi", "cpi_low", "cpi_high"],
            rows: series.flatMap((each, side) =>
                each.points.map(({ x, value, low, high }) => [SIDES[side].name, x, value, low, high]),
            ),
        }),
    };
}

/**
 * Joins neighbours until each has about so many instructions.
 * @param {Stretch[]} stretches @param {number} least @returns {Stretch[]}
 */
function coarsened(stretches, least) {
    /** @type {Stretch[]} */
    const joined = [];
    stretches.forEach(([position, instructions, cpi], index) => {
        const last = joined.at(-1);
        const isScrap = index === stretches.length - 1 && instructions < least;
        if (last && (last[1] < least || isScrap)) {
            last[2] = (last[1] * last[2] + instructions * cpi) / (last[1] + instructions);
            last[1] += instructions;
        } else {
            joined.push([position, instructions, cpi]);
        }
    });
    return joined;
}

/** @param {Series[]} series @param {boolean} isSampled @param {number} length of the run, if known @returns {Plot} */
export function phasesPlot(series, isSampled, length) {
    const end = d3.max(series, ({ stretches }) => d3.max(stretches, ([position, count]) => position + count));
    const reach = Math.max(length, end ?? 1);
    return {
        summary: "CPI over the program's run",
        draw(canvas) {
            const least = isSampled ? 0 : (PIXELS_A_STEP * reach) / canvas.width;
            const shown = series.map((each) => ({ ...each, stretches: coarsened(each.stretches, least) }));
            const cpis = shown.flatMap(({ stretches }) => stretches.map(([, , cpi]) => cpi));
            const marks = /** @type {const} */ (["dot", "cross"]);
            const { x, y } = drawFrame(
                canvas,
                {
                    label: `Each ${isSampled ? "checkpoint" : "stretch"}'s position (instructions)`,
                    domain: [0, reach],
                    isCount: true,
                },
                { label: axisLabel("cpi"), domain: paddedExtent(cpis, 0.3) },
                series.map((_, side) => ({ ...SIDES[side], mark: isSampled ? marks[side] : SIDES[side].mark })),
            );
            eachSide(shown, ({ stretches }, side) => {
                const starts = stretches.map(([position, , cpi]) => [x(position), y(cpi)]);
                const steps = stretches.flatMap(([position, count, cpi], i) => [
                    starts[i],
                    [x(position + count), y(cpi)],
                ]);
                if (isSampled) drawMarks(canvas.layer, marks[side], SIDES[side].colour, starts, 5);
                else drawLine(canvas.layer, side, steps, 1.5);
            });
        },
        sheet: () => ({
            header: ["series", "position", "instructions", "cpi"],
            rows: series.flatMap(({ stretches }, side) =>
                [...stretches].sort((a, b) => a[0] - b[0]).map((stretch) => [SIDES[side].name, ...stretch]),
            ),
        }),
    };
}

/** @param {LastAnswer[]} answers the design's, and then any baseline's @param {Texts} phrases @returns {Plot} */
export function criticalPathPlot(answers, phrases) {
    const [own] = answers;
    const sharesOf = (/** @type {number[]} */ values) => values.map((value, side) => value / Number(answers[side].cpi));
    /** @param {string} label @param {string} meaning @param {number[]} values */
    const barOf = (label, meaning, values, margin = 0) => {
        const text = sharesOf(values).map((share, side) => `${values[side].toFixed(3)} (${percent(share)})`);
        return { label, meaning, values, margin, text };
    };
    const all = Object.keys(own.critical_path).map((cause) => {
        const values = answers.map((answer) => answer.critical_path[cause] / answer.instructions);
        return barOf(cause, phrases[cause], values, (own.margins?.critical_path[cause] ?? 0) / own.instructions);
    });
    // By share, so that a slow baseline's causes do not crowd out the design's.
    const weight = (/** @type {{values: number[]}} */ bar) => Math.max(...sharesOf(bar.values));
    all.sort((a, b) => weight(b) - weight(a));
    const bars = all.filter((bar) => weight(bar) > 0);
    const large = bars.filter((bar) => weight(bar) >= LEAST_SHARE);
    /** @param {import("../plots/bars.js").Bar[]} others */
    const join = (others) => {
        const sums = answers.map((_, side) => d3.sum(others, (bar) => bar.values[side]));
        return barOf(`${others.length} others`, others.map((bar) => bar.label).join(", "), sums);
    };
    const keys = answers.map((_, side) => ({ ...SIDES[side], mark: /** @type {const} */ ("bar") }));
    return {
        summary: `The critical path: ${large.map((bar) => `${bar.label} ${bar.text[0]}`).join(", ")}`,
        draw: (canvas) => drawBars(canvas, bars, keys, "Part of CPI (cycles/instruction)", join, large.length),
        sheet: () => ({
            header: ["cause", "share", "margin", ...keys.map((key) => `${key.name}_cpi`)],
            rows: all.map((bar) => [bar.label, sharesOf(bar.values)[0], bar.margin, ...bar.values]),
        }),
    };
}
