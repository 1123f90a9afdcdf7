import { change } from "../address.js";
import { button, eachFrame, element, fill } from "../dom.js";
import { saveText } from "../files.js";
import { UNREACHABLE, ask } from "../server.js";
import { Card } from "../widgets/card.js";
import { Chooser } from "../widgets/chooser.js";
import { banner, whenChanged } from "../widgets/notice.js";
import { betweenPresses } from "../widgets/press.js";
import { tileElement } from "../widgets/tile.js";
import { designChanges, readChoices } from "./choices.js";
import { Comparison } from "./comparison.js";
import { spellTarget, spellWindow, statusOf, tilesOf } from "./figures.js";
import { Form } from "./form.js";
import { Heading } from "./heading.js";
import { convergencePlot, criticalPathPlot, phasesPlot } from "./plots.js";
import { Sources } from "./sources.js";

/** @typedef {import("../widgets/notice.js").Notice} Notice */

/** @type {Notice} */
const NO_WORKLOAD = {
    kind: "empty",
    title: "No workload to simulate",
    hint: "Area and power follow the parameters already. For the rest, record a program and name it to the server:",
    command: "corecast record -o xz.rec -- xz -k big.file\ncorecast serve xz.rec",
};

/** @param {string} name @returns {Notice} */
function missingWorkload(name) {
    const hint =
        "It opens only the files that it is given. Start it again with this one too, or choose another workload.";
    return { kind: "empty", title: `The server was not given ${name}`, hint };
}

const TARGETS = [0.05, 0.02, 0.01, 0.005];
const RETRY_MS = 3000;

// These reset other parameters, so beside them even the core's own value is a change.
const RESETTING_KEYS = ["core.width", "technology.auto_latencies"];

/** @implements {View} */
export class LiveView {
    /** @type {Comparison | undefined} */
    #comparison;
    #asked = "";
    /** @type {Record<string, Level> | undefined} The core's values, as last heard. */
    #base;
    /** @type {Opening | undefined} */
    #formShownFor;
    /** Why the design could not be pinned or saved. */
    #refusal = "";
    #window = "";
    /** @type {string[]} */
    #warnings = [];
    /** A value has been typed, so a click is for another design than the one shown. */
    #isTyping = false;
    #pin = button("Pin as baseline", () => this.#pinDesign());
    #save = button("Save YAML", () => this.#saveDesign());
    #top = element("div", { class: "heading" });
    #banners = element("div", { class: "banners" });
    #tiles = element("div", { class: "tiles" });
    #status = element("span", { class: "status-text" });
    #progress = element("progress", { max: 1, "aria-label": "Progress of the simulation" });
    #statusLine = element("div", { class: "status" }, this.#status, this.#progress);
    #target = new Chooser("Sample until", (error) => change({ error }), false);
    #convergence = new Card("convergence", "CPI as it converges", this.#target.element);
    #path = new Card("critical-path", "Critical path");
    #phases = new Card("phases", "CPI over the program's run");
    #cards = [this.#convergence, this.#path, this.#phases];
    #redraw = eachFrame(betweenPresses(this.#top, () => this.#draw()));
    #showBanners = whenChanged(this.#banners, (/** @type {Parameters<typeof banner>[]} */ all) =>
        all.filter(([, text]) => text).map((parts) => banner(...parts)),
    );
    #sources;
    #heading;
    #form;

    /** @param {Files} files @param {Reference} reference @param {() => Changes} changes */
    constructor(files, reference, changes) {
        this.files = files;
        this.causes = reference.causes;
        this.changes = changes;
        const plugins = files.plugins.map((plugin) => plugin.name);
        this.#form = new Form(reference.parameters, plugins, (key, text) => this.#set(key, text));
        this.#form.element.addEventListener("input", ({ target }) => {
            this.#isTyping = /** @type {HTMLInputElement} */ (target).type === "text";
            this.#redraw();
        });
        this.#sources = new Sources(files);
        this.#heading = new Heading(files, (key) => this.#set(key, undefined));
        this.#top.append(this.#heading.element, element("div", { class: "actions" }, this.#pin, this.#save));
        const main = element(
            "main",
            { tabindex: -1 },
            this.#top,
            this.#banners,
            element("div", { class: "summary" }, this.#tiles, this.#statusLine),
            element("div", { class: "cards" }, ...this.#cards.map((card) => card.element)),
        );
        const controls = element("aside", { "aria-label": "Design" }, this.#sources.element, this.#form.element);
        this.element = element("div", { class: "workbench live" }, controls, main);
    }

    get #choices() {
        return readChoices(this.files);
    }

    /** The answer to a request about the design as it is now, which its run may not have described yet. */
    async #askAbout(/** @type {string} */ route) {
        /** @type {Opening & Reply & {pin?: string}} */
        const answer = await ask(route, { design: this.#choices.design });
        this.#refusal = answer.error ?? "";
        this.#redraw();
        return answer;
    }

    async #saveDesign() {
        const { design } = await this.#askAbout("live");
        if (design) saveText("design.yaml", design.yaml);
    }

    // Only a simulation shows some faults, such as a plugin that does not compile.
    async #pinDesign() {
        const { design } = this.#choices;
        const run = this.#comparison?.run;
        const [{ pin, error }] = await Promise.all([this.#askAbout("pin"), run?.started]);
        if (!error && !run?.error) change(designChanges({ ...design, copy: pin }, "pin."));
    }

    /** @param {string} key @param {string | undefined} text */
    #set(key, text) {
        const { design } = this.#choices;
        const others = Object.entries(design.set).filter(([other]) => other !== key);
        const isReset = others.some(([other]) => RESETTING_KEYS.includes(other));
        const isOwn = text === undefined || (text === this.#base?.[key]?.text && !isReset);
        change(designChanges({ ...design, set: Object.fromEntries(isOwn ? others : [...others, [key, text]]) }));
    }

    refresh() {
        const choices = this.#choices;
        const { workloads, isSampled, error, design, baseline } = choices;
        // A study's window may be long enough to sample where the server's own is not.
        const hasOtherWindow = Boolean(this.files.window && (design.study ?? baseline?.study));
        const question = {
            workloads: workloads.map(({ name }) => name),
            isPaired: isSampled || (hasOtherWindow && workloads.length === 1),
            error: isSampled ? error : undefined,
            design,
            baseline,
            stamp: this.changes().designs,
        };
        this.#sources.show(choices);
        this.#showTarget(choices);
        this.#isTyping = false;
        const asked = JSON.stringify(question);
        this.#redraw();
        if (asked === this.#asked) return;
        this.#asked = asked;
        this.#refusal = "";
        this.#comparison?.cancel();
        this.#comparison = new Comparison(question, this.#redraw);
        void this.#retryIfCutOff(this.#comparison);
    }

    /** @param {Comparison} comparison */
    async #retryIfCutOff(comparison) {
        await comparison.ended;
        if (![comparison.run.error, comparison.baselineRun?.error].includes(UNREACHABLE)) return;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        if (comparison !== this.#comparison) return;
        this.#asked = "";
        if (this.element.isConnected) this.refresh();
    }

    leave() {
        if (this.#comparison?.isDone) return;
        this.#comparison?.cancel();
        this.#asked = "";
    }

    /** @param {import("./choices.js").Choices} choices */
    #showTarget({ isSampled, error }) {
        const targets = [...new Set([...TARGETS, this.files.target_error])].sort((a, b) => b - a);
        const labelled = targets.map((target) => ({ value: String(target), label: `until ${spellTarget(target)}` }));
        this.#target.set(labelled, String(error ?? this.files.target_error));
        this.#target.element.hidden = !isSampled;
    }

    /** @param {Comparison} comparison */
    #drawDesign({ run, question, common }) {
        const choices = this.#choices;
        const { base, design, window } = run.opening;
        // Until the run says, the window shown stays, so that the heading keeps its size.
        this.#window = window === undefined && !run.error ? this.#window : spellWindow(window, common.window_of);
        this.#heading.show(choices, question.workloads.length ? this.#window : "");
        const isFailing = Boolean(run.error);
        this.#pin.disabled = !this.#isTyping && (isFailing || Boolean(choices.pinned && !choices.baseline));
        this.#save.disabled = !this.#isTyping && isFailing && !design;
        this.#base = base ?? (isFailing ? undefined : this.#base);
        if (!base && isFailing) this.#form.showNothing();
        if (!base || this.#formShownFor === run.opening) return;
        this.#formShownFor = run.opening;
        this.#form.show({ base, design, set: question.design.set });
    }

    /** @param {Comparison} comparison */
    #drawBanners({ run, baselineRun, question, warnings }) {
        // Most come again with each run, and taking them away meanwhile would make the page jump.
        if (run.answer || run.error || (run.opening.design && !question.workloads.length)) this.#warnings = warnings;
        const ofBaseline = baselineRun?.error ? `The baseline cannot run: ${baselineRun.error}` : "";
        /** @type {Parameters<typeof banner>[]} */
        const notes = this.#warnings.map((warning) => ["warning", warning]);
        this.#showBanners([
            [
                "failed",
                run.error,
                run.error === UNREACHABLE ? "" : "Change the design or save its file, and it runs again.",
            ],
            ["failed", run.error ? "" : this.#refusal],
            ["warning", ofBaseline, "For a speed-up, pin a design that can."],
            ...notes,
        ]);
    }

    #draw() {
        const comparison = this.#comparison;
        if (!comparison) return;
        const { run, question, isDone } = comparison;
        const { error } = run;
        const hasWorkload = question.workloads.length > 0;
        this.#drawDesign(comparison);
        this.#drawBanners(comparison);
        const isWaiting = !error && (hasWorkload ? !run.answer : !run.opening.design);
        this.#tiles.setAttribute("aria-busy", String(isWaiting));
        if (!isWaiting || !this.#tiles.childElementCount) fill(this.#tiles, ...tilesOf(comparison).map(tileElement));
        this.#statusLine.hidden = !hasWorkload;
        this.#statusLine.dataset.state = error ? "failed" : isDone ? "done" : "running";
        this.#status.textContent = statusOf(comparison, question.error ?? this.files.target_error);
        this.#progress.value = (run.last ? comparison.baselineRun?.answer : run.answer)?.progress ?? 0;
        this.element.classList.toggle("idle", !hasWorkload);
        this.#drawPlots(comparison);
    }

    /** @param {Comparison} comparison */
    #drawPlots({ run, question, baselineSeries, baselineRun, advice }) {
        if (!question.workloads.length || run.error) {
            /** @type {Notice} */
            const failed = { kind: "empty", title: "No result", hint: "The message above says why." };
            const { workload } = this.#choices;
            const idle = workload ? missingWorkload(workload) : NO_WORKLOAD;
            for (const card of this.#cards) card.say(question.workloads.length ? failed : idle);
            return;
        }
        const series = baselineSeries?.points.length ? [run.own, baselineSeries] : [run.own];
        const isSampled = Boolean(run.answer?.checkpoints);
        if (run.own.points.length)
            this.#convergence.show(convergencePlot(series, isSampled), convergenceNote(run.answer));
        else wait(this.#convergence, "Starting the simulation");
        // A whole run counts from its window's start, and a chip's counts every program.
        const [file] = this.#choices.workloads;
        const isKnown = isSampled || (!run.last && !run.opening.window);
        const phases = phasesPlot(series, isSampled, isKnown ? (file?.instructions ?? 0) : 0);
        if (run.own.stretches.length) this.#phases.show(phases);
        else wait(this.#phases, "Starting the simulation");
        const answers = [run.last, baselineRun?.last].flatMap((last) => (last ? [last] : []));
        if (run.last) this.#path.show(criticalPathPlot(answers, this.causes), advice);
        else wait(this.#path, "Tracing the critical path");
    }
}

/** @param {Card} card @param {string} title */
function wait(card, title) {
    if (!card.dim()) card.say({ kind: "loading", title });
}

/** @param {Answer | undefined} answer */
function convergenceNote(answer) {
    if (!answer?.checkpoints) return "Every instruction is simulated in turn. This is the mean so far.";
    if (answer.cpi_low === null) return "There are too few samples for an interval.";
    return `The interval holds the whole run's CPI with ${100 * answer.confidence}% confidence.`;
}
