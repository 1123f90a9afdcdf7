// The lists of workloads and cores.

import { change, navigate } from "../address.js";
import { element } from "../dom.js";
import { brief, shortNames } from "../format.js";
import { Chooser } from "../widgets/chooser.js";
import { baseTitle, designChanges, findWorkloads, readChoices } from "./choices.js";

/**
 * A file's name, and then only as many of its folders as tell it from the others. A list cuts off a long label's end.
 * @param {{name: string}[]} files @param {string} path
 */
function shortName(files, path) {
    const parts = (shortNames([path, ...files.map(({ name }) => name)]).get(path) ?? path).split("/");
    const name = parts.pop() ?? "";
    return parts.length ? `${name} in ${parts.join("/")}` : name;
}

/** @param {Files} files @param {WorkloadFile[]} workloads */
export function workloadTitle(files, workloads) {
    return workloads.map(({ name }) => shortName(files.workloads, name)).join(" + ");
}

export class Sources {
    #workloads = new Chooser("Workload", (workload) => change({ workload }));
    #mix = new Chooser("Mix with", (name) => change({ workload: `${readChoices(this.files).workload}+${name}` }));
    #cores = new Chooser("Core", (value) => this.#chooseCore(value));
    element = element("div", { class: "sources" }, this.#workloads.element, this.#mix.element, this.#cores.element);

    /** @param {Files} files */
    constructor(files) {
        this.files = files;
        this.#workloads.element.hidden = !files.workloads.length;
    }

    /** The changes stay, as --set does with another --core. @param {string} value */
    #chooseCore(value) {
        const [kind, name] = JSON.parse(value);
        navigate(designChanges({ [kind]: name, set: readChoices(this.files).design.set }));
    }

    /** @param {import("./choices.js").Choices} choices */
    show({ workload = "", workloads, design }) {
        const { files } = this;
        const alone = files.workloads.map((file) => {
            const length = file.instructions ? ` · ${brief(file.instructions)} instructions` : "";
            return { value: file.name, label: workloadTitle(files, [file]) + length };
        });
        const chosen = workloads.length === 1 ? workloads[0].name : workload;
        const mixes = [...new Set([...files.mixes, ...(workloads.length > 1 ? [workload] : [])])];
        const mixed = mixes.map((value) => ({ value, label: workloadTitle(files, findWorkloads(files, value)) }));
        this.#workloads.set([...alone, ...mixed], chosen);
        this.#mix.set([{ value: "", label: "add one to run at once…" }, ...alone], "");
        this.#mix.element.hidden = files.workloads.length < 2 || !workloads.length;

        const cores = files.cores.map(({ name, preset }) => ({
            value: JSON.stringify(["core", name]),
            label: shortName(files.cores, name),
            group: preset ? "Presets" : "Your cores",
        }));
        const core = JSON.stringify(design.study ? ["study", design.study] : ["core", design.core]);
        const isListed = cores.some(({ value }) => value === core);
        this.#cores.set(isListed ? cores : [{ value: core, label: baseTitle(design) }, ...cores], core);
    }
}
