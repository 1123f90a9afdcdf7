// What is being compared: the workload, the design and its baseline.

import { change, navigate } from "../address.js";
import { button, element, keepingFocus } from "../dom.js";
import { baseName } from "../format.js";
import { whenChanged } from "../widgets/notice.js";
import { baseTitle, designChanges } from "./choices.js";
import { workloadTitle } from "./sources.js";

/** @typedef {import("./choices.js").Choices} Choices */

/** @param {string} text */
function aside(text) {
    return element("span", { class: "aside" }, text);
}

/** @param {string} label @param {() => void} onClick */
function quietButton(label, onClick) {
    return button(label, onClick, { class: "quiet", "data-key": label });
}

/** @param {DesignRequest} design @param {(key: string) => void} [onReset] */
function chipsOf(design, onReset) {
    const chips = Object.entries(design.set).map(([key, text]) => {
        const attributes = { "aria-label": `Reset ${key}`, title: "Reset", "data-key": key };
        const value = element("b", {}, text.endsWith(".c") ? baseName(text) : text);
        return element(
            "span",
            { class: "chip" },
            `${key} `,
            value,
            onReset && button("×", () => onReset(key), attributes),
        );
    });
    return [element("strong", { title: design.study ?? design.core }, baseTitle(design)), ...chips];
}

/** @param {DesignRequest} design @param {(key: string) => void} onReset */
function designRow(design, onReset) {
    const resetAll = quietButton("Reset all", () => navigate(designChanges({ ...design, set: {} })));
    return [...chipsOf(design, onReset), ...(Object.keys(design.set).length > 1 ? [resetAll] : [])];
}

/** @param {Choices} choices */
function baselineRow({ pinned, baseline }) {
    if (!pinned) return baseline ? chipsOf(baseline) : [aside("none yet: change a parameter, or pin this design")];
    const unpin = quietButton("Unpin", () => change(designChanges(undefined, "pin.")));
    return [...chipsOf(pinned), ...(pinned.copy ? [aside("as it was when pinned")] : []), unpin];
}

/** @param {Files} files @param {Choices} choices @param {string} window */
function workloadRow(files, { workloads }, window) {
    const paths = workloads.map(({ name }) => name).join("\n");
    return [element("strong", { title: paths }, workloadTitle(files, workloads) || "none"), aside(window)];
}

export class Heading {
    element = element("dl", { class: "designs" });
    #show;

    /** @param {Files} files @param {(key: string) => void} onReset */
    constructor(files, onReset) {
        this.#show = whenChanged(this.element, (/** @type {[Choices, string]} */ [choices, window]) =>
            Object.entries({
                Workload: workloadRow(files, choices, window),
                Design: designRow(choices.design, onReset),
                Baseline: baselineRow(choices),
            }).flatMap(([title, parts]) => [
                element("dt", { class: `of-${title.toLowerCase()}` }, title),
                element("dd", { class: "chips" }, ...parts),
            ]),
        );
    }

    /** @param {Choices} choices @param {string} window in words */
    show(choices, window) {
        keepingFocus(this.element, () => this.#show([choices, window]));
    }
}
