// One page in a browser, and the steps that the flows take in it.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { FIREFOX_DOWNLOADS, IS_FIREFOX, corecast, launch } from "./driver.js";

export const browser = await launch();
const context = await browser.newContext({ viewport: { width: 1200, height: 600 }, reducedMotion: "reduce" });
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 120000);
context.setDefaultTimeout(PATIENCE_MS);
export const page = await context.newPage();
export const complaints = [];
page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
page.on("pageerror", (error) => complaints.push(error.stack));
page.on("dialog", (dialog) => complaints.push(`a dialog: ${dialog.message()}`));

// Through BiDi, Playwright waits for ever for a page to load where only the part after '#' changes.
if (IS_FIREFOX) {
    const load = page.goto.bind(page);
    page.goto = (url, options) =>
        url.startsWith(`${page.url().split("#")[0]}#`)
            ? page.evaluate((to) => location.assign(to), url)
            : load(url, options);
}

// Firefox 140 holds Playwright's eval() to the page's content security policy, except in the sandbox that locators use.
// Evaluating there keeps the policy in force, but cannot replace the page's globals. Firefox 153 needs none of this.
if (IS_FIREFOX && parseInt(browser.version()) < 153) {
    const frame = page._connection.toImpl(page.mainFrame());
    const contextOf = frame._context.bind(frame);
    frame._context = () => contextOf("utility");
}

export const named = (name) => page.locator(`[aria-label="${name}"]`);
export const press = (name) => page.locator(`button:text-is("${name}")`).click();
export const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
export const tileShows = (title, text) => shows(`.tile[aria-label="${title}"]`, text);
export const ended = () => page.locator('.status[data-state="done"]').waitFor();
export const run = (...words) => JSON.parse(corecast("run", "--json", ...words));

/** Nor does it hear of downloads. Firefox makes an empty file, and replaces it with a whole one. */
async function savedByFirefox(button) {
    rmSync(FIREFOX_DOWNLOADS, { recursive: true, force: true });
    mkdirSync(FIREFOX_DOWNLOADS);
    await button.click();
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await setTimeout(20)) {
        const names = readdirSync(FIREFOX_DOWNLOADS);
        const isWhole = names.length === 1 && !names[0].endsWith(".part");
        const text = isWhole && readFileSync(join(FIREFOX_DOWNLOADS, names[0]), "utf8");
        if (text) return text;
    }
    throw new Error("nothing was saved");
}

export async function saved(button) {
    if (IS_FIREFOX) return savedByFirefox(button);
    const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
    return readFileSync(await download.path(), "utf8");
}

export async function savedRows(title) {
    const [header, ...rows] = (await saved(named(`Save ${title} as CSV`))).trim().split("\n");
    return rows.map((row) => Object.fromEntries(row.split(",").map((cell, i) => [header.split(",")[i], cell])));
}

export async function type(key, text) {
    await named(key).fill(text);
    await named(key).press("Enter");
}

async function failWithPage(error) {
    const text = await page.innerText("body");
    throw new Error([error.stack, page.url(), ...complaints.splice(0), text.replace(/\s+/g, " ")].join("\n"));
}

/** A flow may leave nothing in the console. */
export function flow(name, steps) {
    return test(name, async () => {
        await steps().catch(failWithPage);
        assert.deepEqual(complaints.splice(0), []);
    });
}
