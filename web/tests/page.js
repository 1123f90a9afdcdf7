// One page in a browser, and the steps that the flows take in it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { corecast, launch } from "./driver.js";

export const browser = await launch();
const context = await browser.newContext({ viewport: { width: 1200, height: 600 }, reducedMotion: "reduce" });
context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120000));
export const page = await context.newPage();
export const complaints = [];
page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
page.on("pageerror", (error) => complaints.push(error.stack));
page.on("dialog", (dialog) => complaints.push(`a dialog: ${dialog.message()}`));

export const named = (name) => page.locator(`[aria-label="${name}"]`);
export const press = (name) => page.locator(`button:text-is("${name}")`).click();
export const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
export const tileShows = (title, text) => shows(`.tile[aria-label="${title}"]`, text);
export const ended = () => page.locator('.status[data-state="done"]').waitFor();
export const run = (...words) => JSON.parse(corecast("run", "--json", ...words));

export async function saved(button) {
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
