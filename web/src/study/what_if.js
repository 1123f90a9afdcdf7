// The picked design: sliders for its parameters, and its figures as simulated or as the model predicts them.

import { asGroup, change, readGroup } from "../address.js";
import { button, element, fill } from "../dom.js";
import { describeMetric, difference, figure } from "../format.js";
import { banner, whenChanged } from "../widgets/notice.js";
import { Slider } from "../widgets/slider.js";
import { pickTexts, spell } from "./scene.js";

/** @typedef {import("./scene.js").Scene} Scene */

/** @param {Picked} picked @param {Picked} best @param {Column} column */
function figureRow(picked, best, { name, sense }) {
    const { title, unit } = describeMetric(name);
    const [value, other] = [picked.figure(name), best.figure(name)];
    const [low, high] = [picked.figure(`${name}_low`), picked.figure(`${name}_high`)];
    const source = picked.isPredicted ? "predicted" : "simulated";
    const kind = Object.hasOwn(picked.texts, name) ? "" : picked.isComputed(name) ? "estimate" : source;
    const change = value === other ? "" : difference(value, other);
    const verdict = change === "0.0%" || !sense ? "" : sense * (value - other) > 0 ? "better" : "worse";
    return element(
        "div",
        { class: "figure", role: "group", "aria-label": title },
        element("span", { class: "name", title }, title),
        element("b", {}, spell(picked, name), unit && unit.length <= 3 && element("small", {}, ` ${unit}`)),
        element("span", { class: "interval" }, high > low ? `${figure(low)} to ${figure(high)}` : kind),
        element("span", { class: change ? `change ${verdict}` : "" }, change),
    );
}

/** @param {Picked} picked */
function remarkOn({ status, reason, isPredicted }) {
    if (status === "failed") return `${isPredicted ? "Likely to fail" : "It failed"}: ${reason}`;
    return status === "infeasible" ? `It does not meet: ${reason}` : "";
}

export class WhatIf {
    /** @type {Map<string, {slider: Slider, value: HTMLElement}>} */
    #fields = new Map();
    /** @type {(name: string, text: string) => void} */
    #onSlide = () => {};
    #tag = element("span", { class: "tag" });
    #basis = element("p", { class: "note" });
    #figures = element("div", { class: "figures", "aria-live": "polite" });
    #remark = element("div", { class: "banners" });
    #sliders = element("div", { class: "sliders" });
    #reset = button("Back to the best", () => change(asGroup("pick.", {})), { class: "quiet" });
    #showFields = whenChanged(this.#sliders, (/** @type {string[]} */ names) => names.map((name) => this.#field(name)));
    #actions;

    /** @param {(() => void) | undefined} onOpen @param {() => void} onSave */
    constructor(onOpen, onSave) {
        this.open = button("Open in Live", () => onOpen?.(), { class: "primary", hidden: !onOpen });
        this.#actions = [this.open, button("Save YAML", onSave)];
        this.element = element(
            "section",
            { class: "what-if", "aria-label": "Picked design" },
            element("header", {}, element("h2", {}, "Picked design"), this.#tag),
            this.#basis,
            this.#figures,
            element("div", { class: "actions" }, ...this.#actions),
            element("header", {}, element("h2", {}, "What if"), this.#reset),
            this.#sliders,
            this.#remark,
        );
    }

    /** @param {string} name */
    #field(name) {
        const field = { slider: new Slider(name, (text) => this.#onSlide(name, text)), value: element("output") };
        this.#fields.set(name, field);
        return element(
            "div",
            { class: "field" },
            element("span", { title: name }, name),
            field.slider.element,
            field.value,
        );
    }

    /** @param {Scene} scene @param {Texts} texts @param {Picked | undefined} picked @param {string} excuse if there is none */
    show(scene, texts, picked, excuse) {
        const { designs } = scene;
        this.#onSlide = (name, text) => pickTexts(designs, { ...texts, ...readGroup("pick."), [name]: text });
        this.#showFields(designs.axes.map((column) => column.name));
        const best = designs.pick(designs.best[0] ?? 0);
        for (const column of designs.axes) {
            const { name } = column;
            const field = this.#fields.get(name);
            const stops = designs.stopsOf(column, [best.texts[name], texts[name]]);
            field?.slider.set(stops, stops.indexOf(texts[name]));
            if (field) field.value.textContent = field.value.title = texts[name];
        }
        const source = picked ? (picked.isPredicted ? "predicted" : "simulated") : "";
        this.#tag.textContent = source;
        this.#tag.className = source && `tag ${source}`;
        this.#reset.disabled = scene.pickedRow === (designs.best[0] ?? 0);
        for (const action of this.#actions) action.disabled = !picked;

        const bestTitle = `the best in ${describeMetric(designs.objectives[0].name).title}`;
        const basis = this.#reset.disabled ? `This is ${bestTitle}.` : `Changes are from ${bestTitle}.`;
        const against = picked ? scene.brushesAgainst(picked).map((name) => describeMetric(name).title) : [];
        const usualBasis = designs.best.length ? basis : "Changes are from the first design.";
        // It takes the place of that line, so that the sliders do not move.
        this.#basis.textContent = against.length ? `Outside the brush on ${against.join(", ")}.` : usualBasis;
        this.#basis.title = against.length ? `${this.#basis.textContent} ${usualBasis}` : "";
        this.#basis.classList.toggle("outside", against.length > 0);
        const usual = ["cpi", "speedup", "area_mm2", "peak_power_w"].flatMap((name) => designs.columns.get(name) ?? []);
        const isUseful = (/** @type {Column} */ { name }) => name !== "cpi" || designs.columns.has("cpi_low");
        const columns = [...new Set([...scene.metrics, ...usual.filter(isUseful)])].filter(
            (column) => column.kind === "metric" || designs.objectives.includes(column),
        );
        const rows = picked ? columns.map((column) => figureRow(picked, best, column)) : [];
        fill(this.#figures, ...rows, !picked && element("p", { class: "aside" }, excuse));
        const remark = picked && remarkOn(picked);
        fill(this.#remark, remark && banner("warning", remark));
        // The sliders below stay still under the pointer, whatever is shown here.
        this.#figures.style.setProperty("--rows", String(Math.ceil(columns.length / 2)));
    }
}
