// Where a study's data comes from: a report has it all, and a server is asked again whenever the study grows.

import { ask } from "../server.js";

// After an answer that took some time, the next question waits this many times as long, to leave the processor to the
// study itself.
const REST = 3;
const LEAST_REST_MS = 300;
const RETRY_MS = 1000;

/** @param {number} milliseconds */
function sleep(milliseconds) {
    return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @template {Reply} Answer */
class Feed {
    /** @type {Answer | undefined} The latest, which may be an error, but not a passing one. */
    answer;
    #wanted = "";
    #asked = "";
    #isBusy = false;
    /** @type {object} */
    #body = {};

    /** @param {string} route @param {() => void} onNews */
    constructor(route, onNews) {
        this.route = route;
        this.onNews = onNews;
    }

    /** Asks again if either has changed. @param {object} body @param {string} stamp */
    want(body, stamp) {
        this.#body = body;
        this.#wanted = JSON.stringify([body, stamp]);
        if (!this.#isBusy) void this.#catchUp();
    }

    async #catchUp() {
        this.#isBusy = true;
        while (this.#asked !== this.#wanted) {
            this.#asked = this.#wanted;
            const [started, body] = [performance.now(), JSON.stringify(this.#body)];
            const answer = await ask(this.route, this.#body);
            if (answer.isPassing) {
                this.#asked = "";
                await sleep(RETRY_MS);
                continue;
            }
            this.answer = answer;
            this.onNews();
            const restEnds = performance.now() + Math.max(LEAST_REST_MS, REST * (performance.now() - started));
            // What the user asks for does not wait.
            while (performance.now() < restEnds && body === JSON.stringify(this.#body)) {
                await sleep(50);
            }
        }
        this.#isBusy = false;
    }
}

export class ServedStudy {
    /** @type {Feed<Results>} */
    #results;
    /** @type {Feed<Forecast>} */
    #forecast;
    /** @type {Feed<Forecast>} */
    #prediction;
    /** @type {string[]} */
    #metrics = [];

    /** @param {string} name @param {() => Changes} changes @param {() => void} onNews */
    constructor(name, changes, onNews) {
        this.name = name;
        this.changes = changes;
        this.#results = new Feed("results", onNews);
        this.#forecast = new Feed("forecast", onNews);
        this.#prediction = new Feed("forecast", onNews);
    }

    get results() {
        return this.#results.answer;
    }

    get forecast() {
        return this.#forecast.answer;
    }

    get isRunning() {
        return this.changes().studies[this.name]?.running ?? false;
    }

    /** @param {string[]} metrics that are plotted besides the usual ones */
    want(metrics) {
        const stamp = this.changes().studies[this.name]?.stamp ?? "";
        this.#metrics = metrics;
        this.#results.want({ study: this.name, metrics }, stamp);
        if (this.results?.simulated?.count) this.#forecast.want({ study: this.name, metrics }, stamp);
    }

    /**
     * The latest prediction of one design, which until the next news may be of another.
     * @param {Texts} design
     */
    predict(design) {
        this.#prediction.want({ study: this.name, metrics: this.#metrics, design }, String(this.forecast?.model?.rows));
        return this.#prediction.answer;
    }
}

/**
 * @typedef {Pick<ServedStudy, "name" | "results" | "forecast" | "isRunning" | "want"> &
 *     Partial<Pick<ServedStudy, "predict">>} StudySource
 */

/** @param {StudyReport} report @returns {StudySource} */
export function reportedStudy({ name, results, forecast }) {
    return { name, results, forecast, isRunning: false, want() {} };
}
