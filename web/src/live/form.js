// A field for each row of the table of parameters.

import { element } from "../dom.js";
import { Chooser } from "../widgets/chooser.js";
import { Slider } from "../widgets/slider.js";
import { ladder } from "./ladder.js";

/** @typedef {(key: string, text: string | undefined) => void} OnSet */
/** @typedef {{base: Record<string, Level>, design: DescribedDesign | undefined, set: Texts}} Values */

class Field {
    /** @type {Chooser | undefined} */
    #chooser;
    /** @type {Slider | undefined} */
    #slider;
    #box = element("input", { type: "text", spellcheck: "false", autocomplete: "off" });
    #isTyping = false;

    /** @param {Parameter} parameter @param {string[]} plugins @param {OnSet} onSet */
    constructor(parameter, plugins, onSet) {
        const { key, choices, help } = parameter;
        this.parameter = parameter;
        const takesPlugin = parameter.kind === "component" && key !== "technology.delays";
        this.choices = [...(choices ?? []), ...(takesPlugin ? plugins : [])].map((value) => ({ value }));
        this.element = element("div", { class: "field", title: `${key}: ${help}` }, element("span", {}, key));
        if (choices) {
            this.#chooser = new Chooser(key, (value) => onSet(key, value), false);
            this.element.append(this.#chooser.element);
            return;
        }
        this.#slider = new Slider(`${key}, slider`, (text) => onSet(key, text));
        this.#box.ariaLabel = key;
        this.#box.addEventListener("input", () => (this.#isTyping = true));
        this.#box.addEventListener("blur", () => (this.#isTyping = false));
        this.#box.addEventListener("change", () => {
            this.#isTyping = false;
            onSet(key, this.#box.value.trim() || undefined);
        });
        this.element.append(this.#slider.element, this.#box);
    }

    /** @param {Values} values */
    show({ base, design, set }) {
        const { key } = this.parameter;
        const text = set[key] ?? (design?.values ?? base)[key].text;
        this.element.classList.toggle("changed", key in set);
        this.element.classList.toggle("automatic", text === "auto");
        this.#chooser?.set(this.choices, text);
        if (!this.#slider) return;
        if (!this.#isTyping) this.#box.value = text;
        const resolved = design?.resolved[key];
        const stops = ladder(this.parameter, base[key]);
        const number = design?.values[key].number ?? resolved?.number ?? base[key].number ?? 0;
        const exact = stops.findIndex((stop) => stop.text === text);
        const nearest = d3.scan(stops, (a, b) => Math.abs(a.number - number) - Math.abs(b.number - number)) ?? 0;
        const texts = stops.map((stop) => stop.text);
        this.#slider.set(texts, exact < 0 ? nearest : exact);
        this.#box.title = resolved && resolved.text !== text ? `${text} comes to ${resolved.text}` : "";
    }
}

export class Form {
    /** @type {Values | undefined} */
    #values;
    #search = element("input", { type: "search", placeholder: "Find a parameter", "aria-label": "Find a parameter" });
    #nothing = element("p", { class: "aside", hidden: true }, "No parameter matches. Try “cache”, “rob” or “l2”.");
    #fields = element("div", { hidden: true });
    #unknown = element(
        "p",
        { class: "aside", hidden: true },
        "This core's values cannot be shown. The message says why.",
    );
    element = element("div", { class: "form" }, this.#fields, this.#unknown);

    /** @param {Parameter[]} parameters @param {string[]} plugins @param {OnSet} onSet */
    constructor(parameters, plugins, onSet) {
        this.groups = [...new Set(parameters.map((parameter) => parameter.group))].map((title, place) => {
            const members = parameters.filter((parameter) => parameter.group === title);
            const fields = members.map((parameter) => new Field(parameter, plugins, onSet));
            const count = element("span", { class: "count" });
            const summary = element("summary", {}, title, count);
            const details = element("details", { open: place === 0 }, summary, ...fields.map((field) => field.element));
            details.addEventListener("toggle", () => this.#values && this.show(this.#values));
            return { details, count, fields };
        });
        this.#search.addEventListener("input", () => this.#filter());
        const groups = this.groups.map((group) => group.details);
        this.#fields.append(this.#search, ...groups, this.#nothing);
    }

    showNothing() {
        this.#fields.hidden = true;
        this.#unknown.hidden = false;
    }

    /** @param {Values} values */
    show(values) {
        this.#values = values;
        this.#fields.hidden = false;
        this.#unknown.hidden = true;
        for (const { details, count, fields } of this.groups) {
            const changed = fields.filter((field) => field.parameter.key in values.set).length;
            count.textContent = changed ? `${changed} changed` : "";
            if (details.open) fields.forEach((field) => field.show(values));
        }
    }

    #filter() {
        const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
        this.groups.forEach(({ details, fields }, place) => {
            for (const { element: row, parameter } of fields) {
                const about = `${parameter.key} ${parameter.group} ${parameter.help}`.toLowerCase();
                row.hidden = !words.every((word) => about.includes(word));
            }
            details.hidden = fields.every((field) => field.element.hidden);
            details.open = words.length > 0 || place === 0;
        });
        this.#nothing.hidden = !this.groups.every((group) => group.details.hidden);
    }
}
