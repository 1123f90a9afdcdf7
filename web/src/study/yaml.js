/** Quoted unless YAML would read it as it is. @param {string} text */
function scalar(text) {
    return /^[\w.][\w./+-]*$/.test(text) ? text : JSON.stringify(text);
}

/**
 * A core that `--core` takes; for an outside evaluator, the parameters alone.
 * @param {Picked} picked
 */
export function designYaml({ core, settings }) {
    const kept = core
        .split("\n")
        .filter((line) => !Object.hasOwn(settings, line.split(":")[0]) && !line.startsWith("version:"));
    const version = core.split("\n").filter((line) => line.startsWith("version:"));
    const own = Object.entries(settings).map(([key, text]) => `${scalar(key)}: ${scalar(text)}`);
    return [...version, "# What the study varies", ...own, ...kept].join("\n");
}
