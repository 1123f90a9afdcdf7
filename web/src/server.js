// The server's routes. A failure of any kind comes back as a reply with an `error`.

export const token = new URLSearchParams(location.search).get("token") ?? "";

const TOO_MANY_REQUESTS = 429;

export const UNREACHABLE = "The server does not answer. Start 'corecast serve' again, and open the address it prints.";

/** @param {string} route @param {object} [body] @param {AbortSignal} [signal] */
function send(route, body, signal) {
    return fetch(`api/${route}`, {
        method: body ? "POST" : "GET",
        headers: { Authorization: `Bearer ${token}` },
        body: JSON.stringify(body),
        signal,
    });
}

/**
 * @template Answer
 * @param {string} route @param {object} [body] @param {AbortSignal} [signal]
 * @returns {Promise<Answer & Reply & {isPassing?: boolean}>} with whether an error may be gone when asked again
 */
export async function ask(route, body, signal) {
    try {
        const response = await send(route, body, signal);
        const text = (await response.text()).trimEnd();
        const answer = JSON.parse(text.slice(text.lastIndexOf("\n") + 1));
        return response.status === TOO_MANY_REQUESTS ? { ...answer, isPassing: true } : answer;
    } catch {
        return /** @type {Answer & Reply & {isPassing: true}} */ ({ error: UNREACHABLE, isPassing: true });
    }
}

/**
 * A line that a dying process cut short is followed by the reason.
 * @param {string} text @returns {LiveLine}
 */
function parseLine(text) {
    try {
        return JSON.parse(text);
    } catch {
        return {};
    }
}

/**
 * Passes on each line of a run as it comes. Once aborted, it says nothing more.
 * @param {object} body @param {AbortSignal} signal @param {(line: LiveLine) => void} onLine
 */
export async function follow(body, signal, onLine) {
    try {
        const response = await send("live", body, signal);
        const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
        let rest = "";
        for (let piece = await reader.read(); !piece.done && !signal.aborted; piece = await reader.read()) {
            const lines = (rest + piece.value).split("\n");
            rest = lines.pop() ?? "";
            lines.map(parseLine).forEach(onLine);
        }
        if (rest && !signal.aborted) onLine(parseLine(rest));
    } catch {
        if (!signal.aborted) onLine({ error: UNREACHABLE });
    }
}
