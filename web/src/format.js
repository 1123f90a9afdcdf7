// Numbers and metrics in words.

/** @type {Record<string, [string, string, number]>} Each has a title, a unit, and its sense. */
const METRICS = {
    ipc: ["IPC", "instructions/cycle", 1],
    cpi: ["CPI", "cycles/instruction", -1],
    instructions_per_ns: ["Speed", "instructions/ns", 1],
    speedup: ["Speed-up", "×", 1],
    cycles: ["Run time", "cycles", -1],
    time_s: ["Run time", "s", -1],
    area_mm2: ["Area", "mm²", -1],
    peak_power_w: ["Peak power", "W", -1],
    power_w: ["Mean power", "W", -1],
    energy_j: ["Energy", "J", -1],
    leakage_j: ["Leakage", "J", -1],
    edp: ["Energy × delay", "J·s", -1],
};

/** @type {[RegExp, string, number][]} */
const FAMILIES = [
    [/^energy\.\w+$/, "J", -1],
    [/^critical_path\.\w+$/, "cycles", -1],
    [/^[\w.]+\.mpki$/, "per 1,000 instructions", -1],
    [/^[\w.]+[._](misses|mispredicts)$/, "count", -1],
];

/** @param {string} name */
export function describeMetric(name) {
    if (Object.hasOwn(METRICS, name)) {
        const [title, unit, sense] = METRICS[name];
        return { title, unit, sense };
    }
    const [, unit = "", sense = 0] = FAMILIES.find(([pattern]) => pattern.test(name)) ?? [];
    return { title: name, unit, sense };
}

/** @param {string} name */
export function axisLabel(name, unit = describeMetric(name).unit) {
    const { title } = describeMetric(name);
    return unit ? `${title} (${unit})` : title;
}

/** @param {number} count */
export function grouped(count) {
    return count >= 1e15 ? count.toExponential(1).replace("+", "") : count.toLocaleString("en-US");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
    return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} value @param {number} digits significant ones */
export function figure(value, digits = 4) {
    const size = Math.abs(value);
    if (!Number.isFinite(value)) return "–";
    if (size >= 1e9 || (size > 0 && size < 1e-3)) return value.toExponential(digits - 1).replace("+", "");
    if (size >= 10 ** (digits - 1) || value === 0) return grouped(Math.round(value));
    return value.toPrecision(digits);
}

/** Such as 1.5M. @param {number} count */
export function brief(count) {
    return d3.format(".3~s")(count).replace("G", "B");
}

/** @param {number} share */
export function percent(share, decimals = 1) {
    return `${(100 * share).toFixed(decimals)}%`;
}

/** How a value differs from another, as +1.2%. @param {number} value @param {number} other */
export function difference(value, other) {
    const share = (value - other) / Math.abs(other);
    if (!Number.isFinite(share)) return "";
    return Math.abs(share) < 0.0005 ? "0.0%" : `${share > 0 ? "+" : "−"}${percent(Math.abs(share))}`;
}

/** @param {string} path */
export function baseName(path) {
    return path.slice(path.lastIndexOf("/") + 1);
}

/** @param {string} text @param {number} most characters */
export function shortened(text, most) {
    return text.length > most ? `${text.slice(0, Math.max(1, most - 1))}…` : text;
}

/** Each path by as little of its end as tells it from the others. @param {string[]} paths */
export function shortNames(paths) {
    const ending = (/** @type {string} */ path, /** @type {number} */ parts) => path.split("/").slice(-parts).join("/");
    const shorten = (/** @type {string} */ path) => {
        let parts = 1;
        while (paths.some((other) => other !== path && ending(other, parts) === ending(path, parts))) parts++;
        return ending(path, parts);
    };
    return new Map(paths.map((path) => [path, shorten(path)]));
}
