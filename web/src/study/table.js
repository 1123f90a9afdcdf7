// The designs inside the brushes, a page at a time.

import { change, read } from "../address.js";
import { button, element, fill, keepingFocus } from "../dom.js";
import { saveSheet } from "../files.js";
import { describeMetric, grouped } from "../format.js";
import { cardHeader, savingAs } from "../widgets/card.js";
import { betweenPresses } from "../widgets/press.js";
import { sheetOf } from "./designs.js";
import { CHOSEN, pickTexts, spell } from "./scene.js";

/** @typedef {import("./scene.js").Scene} Scene */

const PAGE_ROWS = 12;

/** Ascending, with those that have none last. @param {Column} column @param {number} direction */
function keysOf({ values }, direction) {
    return values.map((value) => (Number.isNaN(value) ? Number.MAX_VALUE : direction * value));
}

/**
 * Every row by a column's values, and then by the objectives in turn. Until a column is chosen, the best design or the
 * front comes first, then the other simulated designs that meet the constraints, and then the predicted ones.
 * @param {Scene} scene @param {Column} column @param {number} direction @param {boolean} isChosen
 */
function sorted({ designs, count }, column, direction, isChosen) {
    const keys = keysOf(column, direction);
    const ties = designs.objectives.filter((each) => each !== column).map((each) => keysOf(each, -each.sense));
    const rankOf = (/** @type {number} */ row) => (!designs.isFeasible[row] ? 3 : row < designs.simulatedCount ? 1 : 2);
    const ranks = new Uint8Array(count).map((_, row) => (isChosen ? 0 : rankOf(row)));
    for (const row of designs.best) ranks[row] = 0;
    /** @param {number} a @param {number} b */
    const breakTie = (a, b) => {
        for (const tie of ties) if (tie[a] !== tie[b]) return tie[a] - tie[b];
        return a - b;
    };
    return new Uint32Array(count)
        .map((_, row) => row)
        .sort((a, b) => ranks[a] - ranks[b] || keys[a] - keys[b] || breakTie(a, b));
}

/** Several times faster than `filter`. @param {Uint32Array} order @param {Uint8Array} visibility */
function chosenOf(order, visibility) {
    const rows = new Uint32Array(order.length);
    let count = 0;
    for (let place = 0; place < order.length; place++) {
        if (visibility[order[place]] === CHOSEN) rows[count++] = order[place];
    }
    return rows.subarray(0, count);
}

export class DesignTable {
    /** @type {{scene: Scene, key: string, order: Uint32Array} | undefined} */
    #sorting;
    /** @type {Uint32Array} */
    #rows = new Uint32Array();
    #page = 0;
    #table = element("table");
    /** @type {Scene | undefined} */
    #scene;
    #redraw = betweenPresses(this.#table, () => this.#scene && this.#draw(this.#scene));
    #range = element("span");
    #previous = button("Previous", () => this.#turn(-1));
    #next = button("Next", () => this.#turn(1));

    /** @param {() => void} onOpen */
    constructor(onOpen) {
        this.onOpen = onOpen;
        const save = button("CSV", () => this.#save(), savingAs("Designs", "CSV"));
        this.element = element(
            "section",
            { class: "card designs-table", "aria-label": "Designs" },
            cardHeader("Designs", [], [save]),
            element("div", { class: "scroller" }, this.#table),
            element("footer", {}, this.#range, this.#previous, this.#next),
        );
    }

    /** @param {Scene} scene */
    show(scene) {
        this.#scene = scene;
        this.#redraw();
    }

    /** @param {Scene} scene */
    #draw(scene) {
        const chosen = scene.designs.columns.get(read("sort") ?? "");
        const column = chosen ?? scene.designs.objectives[0];
        const direction = chosen ? (read("order") === "down" ? -1 : 1) : -column.sense;
        const key = JSON.stringify([column.name, direction, Boolean(chosen)]);
        if (this.#sorting?.key !== key) this.#page = 0;
        if (this.#sorting?.scene !== scene || this.#sorting.key !== key) {
            this.#sorting = { scene, key, order: sorted(scene, column, direction, Boolean(chosen)) };
        }
        this.#rows = chosenOf(this.#sorting.order, scene.visibility);
        const last = Math.max(0, Math.ceil(this.#rows.length / PAGE_ROWS) - 1);
        this.#page = Math.min(this.#page, last);
        const start = this.#page * PAGE_ROWS;
        const rows = [...this.#rows.subarray(start, start + PAGE_ROWS)];
        const columns = [...new Set([...scene.metrics, ...scene.designs.axes])];
        const headings = columns.map((each) => heading(each, each === column ? direction : 0));
        const head = element("tr", {}, element("th", { class: "words" }, "Design"), ...headings);
        const body = rows.map((row) => this.#row(scene, row, columns));
        keepingFocus(this.#table, () => fill(this.#table, element("thead", {}, head), element("tbody", {}, ...body)));
        const shown = `${grouped(start + 1)}–${grouped(start + rows.length)} of ${grouped(this.#rows.length)}`;
        this.#range.textContent = rows.length ? shown : "No design is inside the brushes. Widen or clear them.";
        this.#previous.disabled = this.#page === 0;
        this.#next.disabled = this.#page === last;
    }

    /** @param {Scene} scene @param {number} row @param {Column[]} columns */
    #row(scene, row, columns) {
        const { designs } = scene;
        const picked = designs.pick(row);
        const source = picked.isPredicted ? "predicted" : "simulated";
        const isBest = designs.best.includes(row) && (designs.objectives.length > 1 ? "front" : "best");
        const kind = picked.status === "ok" ? isBest || source : picked.status;
        const number = element("span", { class: "number" }, picked.isPredicted ? "" : `#${row + 1}`);
        const tag = element("span", { class: `tag ${kind}`, title: picked.reason || undefined }, kind);
        const made = element(
            "tr",
            { tabindex: 0, "data-key": `row ${row}`, "aria-selected": String(row === scene.pickedRow) },
            element(
                "td",
                { class: "words" },
                tag,
                number,
                row === scene.baselineRow && element("span", { class: "number" }, "baseline"),
            ),
            ...columns.map(({ name }) => element("td", {}, spell(picked, name))),
        );
        made.addEventListener("click", () => pickTexts(designs, picked.texts));
        made.addEventListener("keydown", (event) => {
            if (event.key !== "Enter" && event.key !== " ") return;
            event.preventDefault();
            if (event.key === "Enter" && row === scene.pickedRow) this.onOpen();
            else pickTexts(designs, picked.texts);
        });
        return made;
    }

    /** @param {number} pages */
    #turn(pages) {
        this.#page += pages;
        this.#redraw();
    }

    #save() {
        const designs = this.#sorting?.scene.designs;
        if (designs) saveSheet("designs", sheetOf(designs, this.#rows, [...designs.columns.values()]));
    }
}

/** @param {Column} column @param {number} direction 0 unless the table is sorted by it */
function heading({ name, sense }, direction) {
    const { title, unit } = describeMetric(name);
    const next = direction ? -direction : -sense || 1;
    const label = element("span", {}, title, unit && unit.length <= 3 && element("small", {}, ` ${unit}`));
    const sort = button(label, () => change({ sort: name, order: next < 0 ? "down" : "up" }), { "data-key": name });
    return element("th", { "aria-sort": direction ? (direction > 0 ? "ascending" : "descending") : undefined }, sort);
}
