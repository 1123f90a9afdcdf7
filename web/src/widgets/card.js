import { button, eachFrame, element, keepingFocus } from "../dom.js";
import { savePlot, saveSheet } from "../files.js";
import { noticeElement, whenChanged } from "./notice.js";
import { betweenPresses } from "./press.js";

/** A titled panel that holds a plot, or says why it has none. */
export class Card {
    /** @type {Plot | undefined} */
    #plot;
    #note = element("p", { class: "note" });
    #notices = element("div", { class: "notices" });
    #area = element("div", { class: "plot" });
    #svg = d3.select(this.#area).append("svg").attr("role", "group");
    #showNotice = whenChanged(this.#notices, (/** @type {import("./notice.js").Notice | null} */ notice) =>
        notice ? [noticeElement(notice)] : [],
    );
    #redraw = betweenPresses(this.#area, () => this.#draw());
    #saves;

    /** @param {string} name of its files, and its class @param {string} title @param {HTMLElement[]} controls */
    constructor(name, title, ...controls) {
        this.#saves = [
            button("SVG", () => this.#plot && savePlot(name, this.#plot), savingAs(title, "SVG")),
            button("CSV", () => this.#plot && saveSheet(name, this.#plot.sheet()), savingAs(title, "CSV")),
        ];
        this.element = element(
            "section",
            { class: `card ${name}`, "aria-label": title },
            cardHeader(title, controls, this.#saves),
            this.#note,
            element("div", { class: "stage" }, this.#area, this.#notices),
        );
        new ResizeObserver(eachFrame(this.#redraw)).observe(this.#area);
    }

    /** @param {Plot} plot */
    show(plot, note = "") {
        this.#set(plot, null, note);
    }

    /** @param {import("./notice.js").Notice} notice */
    say(notice) {
        this.#set(undefined, notice, "");
    }

    /** Dims the plot while its successor is on the way. Gives whether there is one to dim. */
    dim() {
        this.element.setAttribute("aria-busy", "true");
        return this.#plot !== undefined;
    }

    /** @param {Plot | undefined} plot @param {import("./notice.js").Notice | null} notice @param {string} note */
    #set(plot, notice, note) {
        this.#plot = plot;
        this.#note.textContent = note;
        this.#showNotice(notice);
        this.element.setAttribute("aria-busy", String(notice?.kind === "loading"));
        for (const save of this.#saves) save.disabled = !plot;
        this.#redraw();
    }

    #draw() {
        const plot = this.#plot;
        const width = Math.max(this.#area.clientWidth, plot?.leastWidth ?? 0);
        const height = this.#area.clientHeight;
        const svg = /** @type {SVGSVGElement} */ (this.#svg.node());
        this.#svg.attr("width", width).attr("height", height);
        this.#svg.attr("aria-label", plot?.summary ?? "").attr("display", plot ? "block" : "none");
        keepingFocus(svg, () => {
            svg.replaceChildren();
            if (height) plot?.draw({ svg, layer: this.#svg.append("g"), width, height, isPaper: false });
        });
    }
}

/** @param {string} title @param {string} format */
export function savingAs(title, format) {
    return { class: "quiet", "aria-label": `Save ${title} as ${format}`, title: `Save as ${format}` };
}

/** @param {string} title @param {HTMLElement[]} controls @param {HTMLElement[]} saves */
export function cardHeader(title, controls, saves) {
    return element(
        "header",
        {},
        element("h2", {}, title),
        element("div", { class: "controls" }, ...controls),
        element("div", { class: "saves" }, ...saves),
    );
}
