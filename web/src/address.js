// All that the page shows follows from the part of its address after '#', so any view can be bookmarked.

// Browsers limit how often the address may change, and a slider moves faster.
const WRITING_PAUSE_MS = 200;

let state = new URLSearchParams(location.hash.slice(1));
let knownHash = location.hash;
let timer = 0;
let listener = () => {};

addEventListener("hashchange", () => {
    clearTimeout(timer);
    knownHash = location.hash;
    state = new URLSearchParams(location.hash.slice(1));
    listener();
});

/** @param {() => void} onChange */
export function followAddress(onChange) {
    listener = onChange;
}

/** @param {string} name */
export function read(name) {
    return state.get(name) ?? undefined;
}

/**
 * Those whose names start with the prefix, without it.
 * @param {string} prefix @returns {Texts}
 */
export function readGroup(prefix) {
    const members = [...state].filter(([name]) => name.startsWith(prefix));
    return Object.fromEntries(members.map(([name, value]) => [name.slice(prefix.length), value]));
}

/**
 * The changes that put these members in place of a group's.
 * @param {string} prefix @param {Texts} members
 * @returns {Record<string, string | undefined>}
 */
export function asGroup(prefix, members) {
    const dropped = Object.keys(readGroup(prefix)).map((name) => [prefix + name, undefined]);
    const added = Object.entries(members).map(([name, value]) => [prefix + name, value]);
    return Object.fromEntries([...dropped, ...added]);
}

function writeAddress() {
    // Back or a link has changed it, and the event that says so is still on its way.
    if (location.hash !== knownHash) return;
    history.replaceState(null, "", `#${state}`);
    knownHash = location.hash;
}

/**
 * An undefined value removes its name.
 * @param {Record<string, string | undefined>} changes
 */
export function change(changes) {
    for (const [name, value] of Object.entries(changes)) {
        if (value === undefined) state.delete(name);
        else state.set(name, value);
    }
    clearTimeout(timer);
    timer = setTimeout(writeAddress, WRITING_PAUSE_MS);
    listener();
}

/**
 * The same, as a step that Back undoes.
 * @param {Record<string, string | undefined>} changes
 */
export function navigate(changes) {
    writeAddress();
    history.pushState(null, "");
    change(changes);
    writeAddress();
}
