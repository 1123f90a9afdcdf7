import { asGroup, navigate, read } from "../address.js";
import { eachFrame, element, fill } from "../dom.js";
import { saveText } from "../files.js";
import { baseName, shortNames } from "../format.js";
import { designChanges } from "../live/choices.js";
import { Chooser } from "../widgets/chooser.js";
import { banner, noticeElement, whenChanged } from "../widgets/notice.js";
import { tileElement } from "../widgets/tile.js";
import { hideTooltip } from "../widgets/tooltip.js";
import { Board } from "./board.js";
import { brushedNames } from "./brushes.js";
import { conditionElement, conditionsOf } from "./conditions.js";
import { Designs } from "./designs.js";
import { aimOf, tilesOf } from "./figures.js";
import { Scene, pickedTexts } from "./scene.js";
import { WhatIf } from "./what_if.js";
import { designYaml } from "./yaml.js";

/** @typedef {import("./source.js").StudySource} StudySource */
/** @typedef {import("../widgets/notice.js").Notice} Notice */

// The server takes no more.
const MOST_EXTRA_METRICS = 16;

/** @type {Notice} */
const NO_STUDY = {
    kind: "empty",
    title: "No study to show",
    hint: "Explore a design space, and name its study to the server. It may still be running.",
    command: "corecast explore space.yaml --workload xz.rec --study xz.study\ncorecast serve xz.study xz.rec",
};

/** @param {StudySource | undefined} source @returns {Notice | null} */
function noticeFor(source) {
    if (!source) return NO_STUDY;
    const { results, name, isRunning } = source;
    if (!results) return { kind: "loading", title: `Reading ${name}` };
    if (results.error) return { kind: "failed", title: "The study cannot be shown", hint: results.error };
    if (results.simulated.count) return null;
    if (isRunning) return { kind: "loading", title: "Waiting for the first result" };
    return {
        kind: "empty",
        title: "This study has no results yet",
        hint: "Run its 'corecast explore' again, with a budget.",
    };
}

/**
 * The study's name for a file need not be the one that the server was given. Of the files with its base name, this
 * gives the one that shares the most folders with it.
 * @param {{name: string}[]} given @param {string} path
 */
function nameGiven(given, path) {
    const wanted = path.split("/").reverse();
    const shared = (/** @type {string} */ name) => {
        const parts = name.split("/").reverse();
        const count = parts.findIndex((part, place) => part !== wanted[place]);
        return count < 0 ? parts.length + Number(name === path) : count;
    };
    const names = given.map(({ name }) => name).filter(shared);
    return names.sort((a, b) => shared(b) - shared(a)).at(0);
}

/** @implements {View} */
export class StudyView {
    /** @type {{results: Results, forecast: Forecast | undefined, designs: Designs} | undefined} */
    #data;
    /** @type {{key: string, scene: Scene} | undefined} */
    #staged;
    /** @type {Picked | undefined} */
    #picked;
    #studies = new Chooser("Study", (study) => this.#choose(study));
    #title = element("h1");
    #running = element("span", { class: "tag running" }, "running");
    #aim = element("p", { class: "aside" });
    #conditions = element("dl", { class: "conditions" });
    #banners = element("div", { class: "banners" });
    #tiles = element("div", { class: "tiles" });
    #notices = element("div", { class: "whole-page" });
    #board = new Board(() => this.#openInLive());
    #showNotice = whenChanged(this.#notices, (/** @type {Notice | null} */ notice) =>
        notice ? [noticeElement(notice)] : [],
    );
    #showWarnings = whenChanged(this.#banners, (/** @type {string[]} */ all) =>
        all.map((text) => banner("warning", text)),
    );
    #whatIf;
    #content;
    redraw = eachFrame(() => this.#draw());

    /** @param {() => StudySource | undefined} source @param {Files | undefined} files unless this is a report */
    constructor(source, files) {
        this.source = source;
        this.files = files;
        this.#whatIf = new WhatIf(files && (() => this.#openInLive()), () => this.#saveYaml());
        const heading = element(
            "div",
            { class: "heading" },
            element("div", { class: "titles" }, this.#title, this.#running, this.#aim),
        );
        const summary = element("div", { class: "summary" }, this.#tiles, this.#conditions);
        this.#content = element("div", { class: "content" }, heading, this.#banners, summary, this.#board.element);
        this.#studies.element.hidden = !files || files.studies.length < 2;
        this.element = element(
            "div",
            { class: "workbench study" },
            element(
                "aside",
                { "aria-label": "What if" },
                element("div", { class: "sources" }, this.#studies.element),
                this.#whatIf.element,
            ),
            element("main", { tabindex: -1 }, this.#notices, this.#content),
        );
    }

    refresh() {
        this.redraw();
    }

    leave() {
        hideTooltip();
    }

    /** @param {string} study */
    #choose(study) {
        const forgotten = ["x", "y", "sort", "order", "metric", "objective"].map((name) => [name, undefined]);
        navigate({ study, ...Object.fromEntries(forgotten), ...asGroup("pick.", {}) });
        this.#board.clearBrushes();
    }

    #saveYaml() {
        if (this.#picked) saveText("design.yaml", designYaml(this.#picked));
    }

    #openInLive() {
        const [files, conditions, picked] = [this.files, this.#data?.results.conditions, this.#picked];
        if (!files || !conditions || !picked) return;
        const set = Object.entries(picked.settings).map(([key, text]) => [key, nameGiven(files.plugins, text) ?? text]);
        const mixes = conditions.workloads.map((workload) => workload.files);
        const mix = mixes.find((paths) => paths.every((path) => nameGiven(files.workloads, path))) ?? mixes.at(0);
        const workload = mix?.map((path) => nameGiven(files.workloads, path) ?? path).join("+");
        const design = designChanges({ study: this.source()?.name, set: Object.fromEntries(set) });
        navigate({ view: "live", ...design, workload });
    }

    /** The plotted and brushed metrics that a study's usual answers lack. @param {Results | undefined} results */
    #extraMetrics(results) {
        const table = results?.simulated;
        const isExtra = (/** @type {string} */ name) =>
            table?.metrics.some((metric) => metric.name === name && !metric.computed) &&
            !table.objectives.some((objective) => objective.name === name);
        return [...new Set([read("x") ?? "", read("y") ?? "", ...brushedNames()])]
            .filter(isExtra)
            .slice(0, MOST_EXTRA_METRICS)
            .sort();
    }

    #draw() {
        if (!this.element.isConnected) return;
        const source = this.source();
        source?.want(this.#extraMetrics(source.results));
        const labels = shortNames(this.files?.studies.map(({ name }) => name) ?? []);
        const studies = [...labels].map(([value, label]) => ({ value, label }));
        this.#studies.set(studies, source?.name ?? "");
        const notice = noticeFor(source);
        this.#showNotice(notice);
        this.#notices.hidden = !notice;
        this.#content.hidden = this.#whatIf.element.hidden = Boolean(notice);
        this.element.classList.toggle("bare", Boolean(notice) && this.#studies.element.hidden);
        if (notice || !source?.results) return;
        const scene = this.#stage(source, source.results);
        this.#running.hidden = !source.isRunning;
        const texts = pickedTexts(scene.designs);
        scene.applyBrushes();
        scene.pickedRow = scene.designs.find(texts);
        const [picked, excuse] = pickOrPredict(source, scene, texts);
        this.#picked = picked;
        this.#whatIf.show(scene, texts, picked, excuse);
        const metrics = source.results.simulated.metrics.filter(({ values }) => values || this.files);
        const names = metrics.map(({ name }) => name);
        this.#board.show(scene, picked, source.results, source.forecast, names);
    }

    /** @param {StudySource} source @param {Results} results */
    #stage({ name, forecast }, results) {
        if (this.#data?.results !== results || this.#data.forecast !== forecast) {
            const keys = (/** @type {Table} */ table) => JSON.stringify([table.parameters, table.objectives], ["name"]);
            const fits = forecast?.predicted && keys(forecast.predicted) === keys(results.simulated);
            const designs = new Designs(results.simulated, fits ? forecast.predicted : undefined, results.best);
            this.#data = { results, forecast, designs };
        }
        const { designs } = this.#data;
        const key = JSON.stringify([read("x"), read("y"), read("predicted")]);
        const staged = this.#staged;
        if (staged?.scene.designs === designs && staged.key === key && !staged.scene.lacksAxes()) return staged.scene;
        const scene = new Scene(designs, results);
        this.#staged = { key, scene };
        this.#title.textContent = baseName(name);
        this.#title.title = name;
        this.#aim.textContent = aimOf(results);
        fill(this.#tiles, ...tilesOf(scene, results, forecast).map(tileElement));
        fill(this.#conditions, ...conditionsOf(results, designs.columns.has("speedup")).map(conditionElement));
        this.#showWarnings([...new Set([...(results.warnings ?? []), ...(forecast?.warnings ?? [])])]);
        this.#whatIf.open.hidden = !this.files || !results.conditions;
        return scene;
    }
}

/**
 * The server is asked for a design that neither table has, or has only without its interval.
 * @param {StudySource} source @param {Scene} scene @param {Texts} texts
 * @returns {[Picked | undefined, string]} the design, or why there is none
 */
function pickOrPredict(source, { designs, pickedRow }, texts) {
    const known = pickedRow < 0 ? undefined : designs.pick(pickedRow);
    const { forecast } = source;
    if (!forecast) return [known, "Not simulated. The model is still being fitted."];
    if (forecast.error) return [known, "Not simulated, and there is no model to predict it."];
    const hasInterval = Object.keys(forecast.effects).some((name) => !Number.isNaN(known?.figure(`${name}_low`)));
    if (known && (!known.isPredicted || hasInterval)) return [known, ""];
    if (!source.predict) {
        const beyond = "This report holds only a sample of the space. 'corecast serve' predicts any design.";
        return [known, forecast.whole_space ? "The space's constraints leave this design out." : beyond];
    }
    const answer = source.predict(Object.fromEntries(designs.axes.map(({ name }) => [name, texts[name]])));
    const predicted = answer?.predicted && new Designs(undefined, answer.predicted).pick(0);
    const isCurrent = predicted && designs.axes.every(({ name }) => predicted.texts[name] === texts[name]);
    return [isCurrent ? predicted : known, answer?.error ?? "Predicting…"];
}
