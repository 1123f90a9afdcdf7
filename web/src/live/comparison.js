// A design's run beside its baseline's. A baseline is simulated by itself only once, for its critical path and power.

import { Run, estimateOf } from "./run.js";

const MOST_REMEMBERED = 32;
const CHANGES_SHOWN = 4;
const LEAST_OTHER_WORK = 0.005;

/**
 * @typedef {object} Question
 * @property {string[]} workloads none for the costs alone; several run at once
 * @property {boolean} isPaired it may be sampled, so both designs must run together
 * @property {DesignRequest} design
 * @property {DesignRequest | undefined} baseline
 * @property {number | undefined} error the interval wanted, if not the server's own
 * @property {string} stamp of the designs' files
 */

/** @type {Map<string, Run>} */
const finished = new Map();

/** @param {DesignRequest} design */
function requestFor(design) {
    return design.copy ? { pin: design.copy } : design;
}

export class Comparison {
    /** @type {Run | undefined} */
    baselineRun;
    /** Simulates the likeliest changes to the design. It starts last, since it takes longest. @type {Run | undefined} */
    adviceRun;
    #isCancelled = false;

    /** @param {Question} question @param {() => void} onNews */
    constructor(question, onNews) {
        const { workloads, isPaired, design, baseline, error } = question;
        this.question = question;
        this.common = { workload: workloads, error, window_of: design.study ?? baseline?.study };
        this.baselineRun = baseline && finished.get(this.#key(baseline));
        // On the same samples, luck cancels out of the speed-up. A whole run has none to cancel.
        this.run = new Run(
            { ...this.common, design, baseline: isPaired && baseline ? requestFor(baseline) : undefined },
            onNews,
        );
        this.ended = this.#finish(onNews);
    }

    /** @param {DesignRequest} design */
    #key(design) {
        return JSON.stringify([this.common, design.copy ?? [this.question.stamp, design]]);
    }

    /** @param {DesignRequest} design @param {Run} run */
    async #remember(design, run) {
        await run.ended;
        if (run.last) finished.set(this.#key(design), run);
        for (const key of [...finished.keys()].slice(0, -MOST_REMEMBERED)) finished.delete(key);
    }

    /** @param {() => void} onNews */
    async #finish(onNews) {
        const { design, baseline } = this.question;
        await this.#remember(design, this.run);
        if (baseline && !this.baselineRun && !this.#isCancelled && !this.run.error) {
            this.baselineRun = new Run({ ...this.common, design: requestFor(baseline) }, onNews);
            await this.#remember(baseline, this.baselineRun);
        }
        if (this.run.last && !this.#isCancelled)
            this.adviceRun = new Run({ ...this.common, design, advise: true }, onNews);
    }

    cancel() {
        this.#isCancelled = true;
        this.run.cancel();
        this.baselineRun?.cancel();
        this.adviceRun?.cancel();
    }

    /** Of both designs and the workload, each once. */
    get warnings() {
        return [...new Set([...this.run.warnings, ...(this.baselineRun?.warnings ?? [])])];
    }

    /** The largest cause at once, and then what the changes that were tried save. */
    get advice() {
        const tried = this.adviceRun?.opening.tried;
        if (!tried) return `${this.run.last?.advice} ${this.adviceRun?.error || "Trying changes…"}`;
        const others = (tried.best ? tried.changes.slice(1, CHANGES_SHOWN) : []).map(
            ({ parameter, to, saving }) => `${parameter}=${to} ${(100 * saving).toFixed(1)}%`,
        );
        return others.length
            ? `${tried.text} Next${tried.estimated ? ", as estimated" : ""}: ${others.join(", ")}.`
            : tried.text;
    }

    get isDone() {
        return Boolean(this.run.last && (!this.question.baseline || this.baselineRun?.last || this.baselineRun?.error));
    }

    /** Whether the two designs do different amounts of work, as with more copies of the workload. */
    get differsInWork() {
        const [own, other] = [this.run.last, this.baselineRun?.last].map(
            (last) => last && last.throughput * last.time_s,
        );
        return Math.abs(Number(own) / Number(other) - 1) >= LEAST_OTHER_WORK;
    }

    get baselineSeries() {
        return this.run.against.points.length ? this.run.against : this.baselineRun?.own;
    }

    get baselineDesign() {
        return this.run.opening.baseline ?? this.baselineRun?.opening.design;
    }

    /** @returns {Estimate} */
    get speedup() {
        const { answer, last } = this.run;
        if (answer?.speedup) return estimateOf(answer.speedup, answer.speedup_low, answer.speedup_high);
        const other = this.baselineRun?.last;
        const ratio = last && other && !last.estimated && !other.estimated ? last.throughput / other.throughput : NaN;
        return estimateOf(ratio, ratio, ratio);
    }
}
