// A study's plots and table. Each is drawn again only when something that it shows has changed.

import { change, read } from "../address.js";
import { button, element } from "../dom.js";
import { describeMetric } from "../format.js";
import { Card } from "../widgets/card.js";
import { Chooser } from "../widgets/chooser.js";
import { BrushList } from "./brush_list.js";
import { brushedNames, readBrush, withoutBrushes } from "./brushes.js";
import { WorkloadTable } from "./by_workload.js";
import { ParallelPlot } from "./parallel.js";
import { paretoPlot } from "./pareto.js";
import { effectsPlot, parityPlot, progressPlot, recordsOf } from "./small_plots.js";
import { DesignTable } from "./table.js";

/** @typedef {import("./scene.js").Scene} Scene */

/** @param {string} name */
function choiceOf(name) {
    return { value: name, label: describeMetric(name).title === "Run time" ? name : describeMetric(name).title };
}

export class Board {
    /** @type {ParallelPlot | undefined} */
    #parallelPlot;
    /** @type {Map<string, unknown[]>} */
    #shown = new Map();
    #up = new Chooser("Vertical axis", (y) => change({ y }), false);
    #across = new Chooser("Horizontal axis", (x) => change({ x }), false);
    #predicted = element("input", { type: "checkbox" });
    #toggle = element("label", { class: "toggle" }, this.#predicted, "Predicted");
    #brushes = new BrushList();
    #workloads = new WorkloadTable();
    #clear = button("Clear brushes", () => this.clearBrushes(), { class: "quiet" });
    #metrics = [0, 1].map(() => new Chooser("Predicted metric", (metric) => change({ metric }), false));
    #objective = new Chooser("Objective", (objective) => change({ objective }), false);
    #against = element("span", { class: "aside" }, "against");
    #pareto = new Card("pareto", "Trade-off", this.#up.element, this.#against, this.#across.element, this.#toggle);
    #parallel = new Card("parallel", "Parallel coordinates", this.#clear);
    #effects = new Card("effects", "What matters", this.#metrics[0].element);
    #parity = new Card("parity", "Predicted against true", this.#metrics[1].element);
    #progress = new Card("best-so-far", "Best so far", this.#objective.element);
    #table;

    /** @param {() => void} onOpen */
    constructor(onOpen) {
        this.onOpen = onOpen;
        this.#table = new DesignTable(onOpen);
        this.#predicted.addEventListener("change", () =>
            change({ predicted: this.#predicted.checked ? undefined : "no" }),
        );
        this.#parallel.element.append(this.#brushes.element);
        const parts = [
            this.#pareto,
            this.#effects,
            this.#workloads,
            this.#parallel,
            this.#parity,
            this.#progress,
            this.#table,
        ];
        this.element = element("div", { class: "cards" }, ...parts.map((part) => part.element));
    }

    clearBrushes() {
        change(withoutBrushes());
        this.#brushes.clear();
    }

    /**
     * @param {Scene} scene @param {Picked | undefined} picked @param {Results} results
     * @param {Forecast | undefined} forecast @param {string[]} metrics that can be plotted
     */
    show(scene, picked, results, forecast, metrics) {
        const { designs } = scene;
        this.#showChoices(scene, metrics);
        this.#brushes.show(scene);
        this.#clear.disabled = !brushedNames().length;
        this.#toggle.hidden = designs.count === designs.simulatedCount;
        this.#predicted.checked = scene.showsPredicted;
        const brushes = brushedNames().map((name) => [name, readBrush(name)]);
        if (this.#isNew("large", scene, JSON.stringify([brushes, picked?.texts]))) this.#showLarge(scene, picked);
        if (this.#isNew("workloads", scene, JSON.stringify(picked?.texts)))
            this.#workloads.show(results, scene, picked);
        if (this.#isNew("model", forecast, read("metric"))) this.#showModel(forecast);
        if (this.#isNew("progress", scene, read("objective"))) this.#showProgress(scene);
        this.#table.show(scene);
    }

    /** Whether a part last showed something else. @param {string} part @param {unknown[]} inputs */
    #isNew(part, ...inputs) {
        const shown = this.#shown.get(part);
        this.#shown.set(part, inputs);
        return !shown || inputs.some((input, place) => input !== shown[place]);
    }

    /** @param {Scene} scene @param {Picked | undefined} picked */
    #showLarge(scene, picked) {
        this.#pareto.show(paretoPlot(scene, picked, this.onOpen));
        if (this.#parallelPlot?.scene === scene) {
            this.#parallelPlot.picked = picked;
            this.#parallelPlot.update();
            return;
        }
        this.#parallelPlot = new ParallelPlot(scene, picked);
        this.#parallel.show(
            this.#parallelPlot,
            "Drag along an axis to keep only those designs, here and in the other views. A brush that reaches an end stays open there.",
        );
    }

    /** @param {Scene} scene @param {string[]} metrics */
    #showChoices({ designs, up, across }, metrics) {
        const objectives = designs.objectives.map((column) => column.name);
        const parameters = designs.parameters.filter((column) => column.levels.length > 1).map((column) => column.name);
        /** @param {string} group @param {string[]} names */
        const others = (group, names) =>
            names.filter((name) => !objectives.includes(name)).map((name) => ({ ...choiceOf(name), group }));
        const choices = [
            ...objectives.map((name) => ({ ...choiceOf(name), group: "Objectives" })),
            ...others("Parameters", parameters),
            ...others("Metrics", metrics),
        ];
        this.#up.set(choices, up.name);
        this.#across.set(choices, across.name);
    }

    /** @param {Forecast | undefined} forecast */
    #showModel(forecast) {
        const names = Object.keys(forecast?.effects ?? {});
        const metric = names.find((name) => name === read("metric")) ?? names[0];
        for (const chooser of this.#metrics) {
            chooser.element.hidden = names.length < 2;
            chooser.set(names.map(choiceOf), metric ?? "");
        }
        if (forecast && !forecast.error) {
            this.#effects.show(...effectsPlot(forecast, metric));
            this.#parity.show(...parityPlot(forecast, metric));
            return;
        }
        const advice = forecast?.error?.includes("results to learn from") ? " Explore with a larger --budget." : "";
        for (const card of [this.#effects, this.#parity]) {
            if (!forecast) card.say({ kind: "loading", title: "Fitting a model" });
            else
                card.say({
                    kind: "empty",
                    title: "No model",
                    hint: `${forecast.error}.${advice}`,
                });
        }
    }

    /** @param {Scene} scene */
    #showProgress(scene) {
        const { objectives } = scene.designs;
        const objective = objectives.find(({ name }) => name === read("objective")) ?? objectives[0];
        const choices = objectives.map(({ name }) => choiceOf(name));
        this.#objective.element.hidden = objectives.length < 2;
        this.#objective.set(choices, objective.name);
        const records = recordsOf(scene.designs, objective);
        const hint = "Every design has failed or breaks a constraint. The table says which.";
        if (records.length) this.#progress.show(...progressPlot(scene, objective, records));
        else this.#progress.say({ kind: "empty", title: "No design qualifies yet", hint });
    }
}
