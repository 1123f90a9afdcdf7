// Live's part of the address.

import { asGroup, read, readGroup } from "../address.js";
import { baseName } from "../format.js";

/** @param {string} prefix @returns {DesignRequest | undefined} */
function readDesign(prefix) {
    const [core, study] = [read(`${prefix}core`), read(`${prefix}from`)];
    const set = Object.fromEntries(Object.entries(readGroup(`${prefix}set.`)).sort());
    const copy = prefix ? read(`${prefix}copy`) : undefined;
    if (study) return { study, set, copy };
    return core ? { core, set, copy } : undefined;
}

/**
 * The changes to the address that choose a design, or with the prefix "pin." a baseline.
 * @param {DesignRequest | undefined} design
 */
export function designChanges(design, prefix = "") {
    const set = asGroup(`${prefix}set.`, design?.set ?? {});
    return {
        [`${prefix}core`]: design?.core,
        [`${prefix}from`]: design?.study,
        [`${prefix}copy`]: design?.copy,
        ...set,
    };
}

/**
 * The server's workloads that a name stands for, or a mix such as a.rec+b.rec; none unless it has them all. A '+' that
 * was typed into the address arrives as a space.
 * @param {Files} files @param {string} text @returns {WorkloadFile[]}
 */
export function findWorkloads(files, text) {
    const find = (/** @type {string} */ wanted) => files.workloads.find(({ name }) => name === wanted);
    const whole = find(text);
    if (whole) return [whole];
    for (const { index } of text.matchAll(/[+ ]/g)) {
        const first = find(text.slice(0, index));
        const others = first ? findWorkloads(files, text.slice(index + 1)) : [];
        if (first && others.length) return [first, ...others];
    }
    return [];
}

/**
 * With none pinned, the baseline is the design's core as it was.
 * @param {Files} files
 */
export function readChoices(files) {
    /** @type {DesignRequest} */
    const design = readDesign("") ?? { core: files.start.core, set: { ...files.start.set, ...readGroup("set.") } };
    const pinned = readDesign("pin.");
    const other = pinned ?? { ...design, set: {} };
    const baseline = JSON.stringify(other) === JSON.stringify(design) ? undefined : other;
    const workload = read("workload") ?? files.mixes.at(0) ?? files.workloads.at(0)?.name;
    const workloads = findWorkloads(files, workload ?? "");
    const isSampled = workloads.length === 1 && workloads[0].sampling === "live";
    const error = Number(read("error")) || undefined;
    return { workload, workloads, isSampled, error, design, pinned, baseline };
}

/** @typedef {ReturnType<typeof readChoices>} Choices */

/** @param {DesignRequest} design */
export function baseTitle({ core, study }) {
    return study ? `the core of ${baseName(study)}` : baseName(core ?? "");
}
