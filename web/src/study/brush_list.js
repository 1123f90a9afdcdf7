// The brushes in words, where their ends can be read and typed.

import { button, element } from "../dom.js";
import { describeMetric } from "../format.js";
import { Chooser } from "../widgets/chooser.js";
import { brushedNames, parseEnd, readBrush, setBrush } from "./brushes.js";

/** @typedef {{element: HTMLElement, show(column: Column): void}} Editor */

/** @param {string} name @param {"min" | "max"} end @returns {Editor} */
function endBox(name, end) {
    const label = `${end === "min" ? "Least" : "Greatest"} ${name}`;
    const box = element("input", { type: "text", placeholder: "any", spellcheck: "false", "aria-label": label });
    box.addEventListener("change", () => setBrush(name, { ...readBrush(name), [end]: box.value.trim() || undefined }));
    const fault = element("span", { class: "fault", role: "alert" });
    let shown = "";
    return {
        element: element("span", {}, box, fault),
        show(column) {
            const text = readBrush(name)[end] ?? "";
            // A running study redraws this while the user types.
            if (text !== shown) box.value = shown = text;
            const isWrong = text !== "" && Number.isNaN(parseEnd(column, text));
            box.ariaInvalid = String(isWrong);
            fault.textContent = isWrong ? `Not used: write it like ${column.levels.at(-1)?.text ?? "1.5"}` : "";
        },
    };
}

/** @param {Column} column @returns {Editor[]} */
function wordBoxes({ name, levels }) {
    const all = levels.map((level) => level.text);
    return all.map((word) => {
        const box = element("input", { type: "checkbox" });
        box.addEventListener("change", () => {
            const others = (readBrush(name).only ?? all).filter((each) => each !== word);
            setBrush(name, { only: box.checked ? [...others, word] : others });
        });
        return {
            element: element("label", { class: "toggle" }, box, word),
            show: () => (box.checked = readBrush(name).only?.includes(word) ?? true),
        };
    });
}

export class BrushList {
    /** @type {Map<string, {key: string, element: HTMLElement, editors: Editor[]}>} A row stays while its ends are open. */
    #rows = new Map();
    /** @type {import("./scene.js").Scene | undefined} */
    #scene;
    #add = new Chooser("Add a brush", (name) => this.#open(name), false);
    element = element("div", { class: "brush-list" }, this.#add.element);

    /** @param {import("./scene.js").Scene} scene */
    show(scene) {
        this.#scene = scene;
        for (const name of new Set([...this.#rows.keys(), ...brushedNames()])) this.#showRow(name);
        const free = scene.columns.filter(({ name }) => !this.#rows.has(name));
        const choices = free.map(({ name }) => ({ value: name }));
        this.#add.set([{ value: "", label: "Add a brush…" }, ...choices], "");
    }

    clear() {
        for (const name of this.#rows.keys()) this.#drop(name);
    }

    /** @param {string} name */
    #drop(name) {
        this.#rows.get(name)?.element.remove();
        this.#rows.delete(name);
    }

    /** @param {string} name */
    #open(name) {
        this.#showRow(name);
        if (this.#scene) this.show(this.#scene);
        this.#rows.get(name)?.element.querySelector("input")?.focus();
    }

    /** @param {string} name */
    #showRow(name) {
        const column = this.#scene?.designs.columns.get(name);
        const key = JSON.stringify(column?.hasWords ? column.levels : Boolean(column));
        if (this.#rows.get(name)?.key !== key) {
            this.#drop(name);
            const row = { key, ...this.#makeRow(name, column) };
            this.#rows.set(name, row);
            this.#add.element.before(row.element);
        }
        if (column) this.#rows.get(name)?.editors.forEach((editor) => editor.show(column));
    }

    /** @param {string} name @param {Column | undefined} column */
    #makeRow(name, column) {
        const editors = !column ? [] : column.hasWords ? wordBoxes(column) : [endBox(name, "min"), endBox(name, "max")];
        /** @type {import("../dom.js").Child[]} */
        const parts = editors.map((editor) => editor.element);
        if (!column) parts.push("is not among these results, so its brush is not used");
        else if (!column.hasWords) parts.splice(1, 0, "to");
        const { title, unit } = describeMetric(name);
        const remove = () => {
            this.#drop(name);
            setBrush(name, {});
        };
        const made = element(
            "div",
            { role: "group", "aria-label": `Brush on ${name}` },
            element("b", {}, title),
            ...parts,
            unit.length <= 3 && unit,
            button("×", remove, { class: "quiet", "aria-label": `Clear the brush on ${name}` }),
        );
        return { element: made, editors };
    }
}
