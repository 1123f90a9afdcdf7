import { describeMetric, figure, grouped, percent } from "../format.js";
import { drawBars } from "../plots/bars.js";
import { drawFrame, drawMarks, paddedExtent, stroke, through } from "../plots/frame.js";

/**
 * Shares with interactions overlap, so they have no sum. The row has the largest, which is the first.
 * @param {import("../plots/bars.js").Bar[]} bars
 */
function joinBars(bars) {
    const meaning = bars.map((bar) => `${bar.label} ${bar.text}`).join("\n");
    return { label: `${bars.length} others`, meaning, values: bars[0].values, text: `each ≤ ${bars[0].text}` };
}

/** @param {Forecast} forecast @param {string} metric @returns {[Plot, string]} with its note */
export function effectsPlot(forecast, metric) {
    const { parameters, interactions } = forecast.effects[metric];
    const { title } = describeMetric(metric);
    const bars = parameters.map(({ parameter, alone, total }) => ({
        label: parameter,
        values: [100 * (total ?? 0), 100 * (alone ?? 0)],
        text: percent(Math.max(0, total ?? 0)),
    }));
    /** @type {import("../plots/frame.js").Key[]} */
    const keys = [
        { label: "With interactions", colour: "var(--design)", mark: "bar" },
        { label: "Alone", colour: "var(--design-soft)", mark: "bar" },
    ];
    const pair = interactions.at(0);
    const most = pair && ` Strongest pair: ${pair.parameters.join(" × ")}, ${percent(pair.share)}.`;
    /** @type {Plot} */
    const plot = {
        summary: `What decides ${title}: ${bars.map((bar) => `${bar.label} ${bar.text}`).join(", ")}`,
        draw: (canvas) => drawBars(canvas, bars, keys, `Share of the variance of ${title} (%)`, joinBars),
        sheet: () => ({
            header: ["parameter", "total", "alone"],
            rows: parameters.map(({ parameter, total, alone }) => [parameter, total ?? NaN, alone ?? NaN]),
        }),
    };
    return [plot, `Estimates.${most ?? ""}`];
}

/** @param {Forecast} forecast @param {string} metric @returns {[Plot, string]} with its note */
export function parityPlot(forecast, metric) {
    const { simulated, predicted } = forecast.held_out[metric];
    const { title, unit } = describeMetric(metric);
    const domain = paddedExtent([...simulated, ...predicted]);
    const label = (/** @type {string} */ source) => `${source} ${title}${unit ? ` (${unit})` : ""}`;
    const { estimated_error: error, margin } = forecast.model.metrics[metric];
    const fair = forecast.model.random_rows;
    const basis = fair
        ? `on ${grouped(fair)} random ones`
        : "on designs that are no random sample: others may be worse";
    const accuracy = error === null ? "" : ` Mean error ${percent(error, 2)} ± ${percent(margin ?? 0, 2)}, ${basis}.`;
    /** @type {Plot} */
    const plot = {
        summary: `Predicted against simulated ${title}`,
        draw(canvas) {
            const { x, y } = drawFrame(
                canvas,
                { label: label("Simulated"), domain },
                { label: label("Predicted"), domain },
                [],
            );
            const diagonal = through(domain.map((value) => [x(value), y(value)]));
            stroke(canvas.layer, diagonal, "var(--soft)").attr("stroke-dasharray", "4 3");
            const places = simulated.map((truth, row) => [x(truth), y(predicted[row])]);
            drawMarks(canvas.layer, "dot", "var(--design)", places, places.length > 300 ? 3.5 : 5).attr(
                "stroke-opacity",
                0.8,
            );
        },
        sheet: () => ({
            header: [`simulated_${metric}`, `predicted_${metric}`],
            rows: simulated.map((truth, row) => [truth, predicted[row]]),
        }),
    };
    return [plot, `Each is predicted without itself.${accuracy}`];
}

/**
 * The rows at which an objective improved.
 * @param {import("./designs.js").Designs} designs @param {Column} objective
 */
export function recordsOf({ simulatedCount, isFeasible }, { values, sense }) {
    const records = [];
    let best = -Infinity;
    for (let row = 0; row < simulatedCount; row++) {
        if (!isFeasible[row] || sense * values[row] <= best) continue;
        best = sense * values[row];
        records.push(row);
    }
    return records;
}

/**
 * @param {import("./scene.js").Scene} scene @param {Column} objective @param {number[]} records at least one
 * @returns {[Plot, string]} with its note
 */
export function progressPlot(scene, objective, records) {
    const { designs } = scene;
    const { values, name } = objective;
    const last = records[records.length - 1];
    const spell = (/** @type {number} */ row) => designs.pick(row).texts[name] ?? figure(values[row]);
    const axis = scene.axisOf(objective);
    const up = objective.isOrdinal ? axis : { ...axis, domain: paddedExtent(records.map((row) => values[row])) };
    /** @type {Plot} */
    const plot = {
        summary: `The best ${describeMetric(name).title} so far, against simulations spent`,
        draw(canvas) {
            const label = "Designs simulated";
            const { x, y } = drawFrame(canvas, { label, domain: [0, designs.simulatedCount], isCount: true }, up, []);
            const places = records.map((row) => [x(row + 1), y(values[row])]);
            const ends = [...places.slice(1).map(([left]) => left), x(designs.simulatedCount)];
            const steps = places.flatMap((place, index) => [place, [ends[index], place[1]]]);
            stroke(canvas.layer, through(steps), "var(--design)", 2).attr("stroke-linejoin", "round");
            drawMarks(canvas.layer, "dot", "var(--design)", places.length > 100 ? [] : places, 5);
            drawMarks(canvas.layer, "dot", "var(--baseline)", places.slice(-1), 8);
        },
        sheet: () => ({
            header: ["simulations", name],
            rows: records.map((row) => [row + 1, designs.pick(row).figure(name)]),
        }),
    };
    return [plot, `${spell(last)} was reached at design ${grouped(last + 1)} of ${grouped(designs.simulatedCount)}.`];
}
