// One simulation, as its lines arrive.

import { follow } from "../server.js";

const PAGE = crypto.getRandomValues(new Uint32Array(2)).join("-");

/** @param {number | null | undefined} value @param {number | null} [low] @param {number | null} [high] */
export function estimateOf(value, low, high) {
    return { value: value ?? NaN, low: low ?? NaN, high: high ?? NaN };
}

export class Run {
    /** @type {Opening} */
    opening = {};
    /** @type {Answer | undefined} */
    answer;
    /** @type {LastAnswer | undefined} */
    last;
    /** @type {Series} */
    own = { points: [], stretches: [] };
    /** @type {Series} */
    against = { points: [], stretches: [] };
    /** @type {string[]} */
    warnings = [];
    error = "";
    #controller = new AbortController();
    #onStart = () => {};

    /** @param {object} request @param {() => void} onNews */
    constructor(request, onNews) {
        this.ended = follow({ ...request, page: PAGE }, this.#controller.signal, (line) => {
            this.#take(line);
            onNews();
        });
        /** Once the simulation is under way, or else the run is over. */
        this.started = Promise.race([this.ended, new Promise((resolve) => (this.#onStart = () => resolve(null)))]);
    }

    cancel() {
        this.#controller.abort();
    }

    /** @param {LiveLine} line */
    #take(line) {
        this.warnings.push(...(line.warnings ?? []));
        this.error ||= line.error ?? "";
        if (!("status" in line)) {
            this.opening = { ...this.opening, ...line };
            return;
        }
        this.answer = line;
        this.#onStart();
        if (line.done) this.last = /** @type {LastAnswer} */ (line);
        extend(this.own, line, line.stretches, estimateOf(line.cpi, line.cpi_low, line.cpi_high));
        const against = estimateOf(line.against_cpi, line.against_cpi_low, line.against_cpi_high);
        extend(this.against, line, line.against_stretches, against);
    }
}

/**
 * A point's x is the samples behind it, or in a whole run the instructions.
 * @param {Series} series @param {Answer} answer @param {Stretch[]} stretches @param {Estimate} cpi
 */
function extend(series, answer, stretches, cpi) {
    for (const stretch of stretches) series.stretches.push(stretch);
    if (Number.isNaN(cpi.value)) return;
    const [position = 0, instructions = 0] = series.stretches.at(-1) ?? [];
    const x = answer.checkpoints ? answer.samples : position + instructions;
    if (series.points.at(-1)?.x === x) series.points.pop();
    series.points.push({ x, ...cpi });
}
