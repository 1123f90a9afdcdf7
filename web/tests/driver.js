// What the tests and the benchmark share: the program, and a browser. Both work in the current folder.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import playwright from "playwright-core";

const CORECAST = process.env.CORECAST;
export const IS_FIREFOX = process.env.TEST_BROWSER === "firefox";
export const FIREFOX_DOWNLOADS = resolve("downloads");

export function corecast(...words) {
    return execFileSync(CORECAST, words, { encoding: "utf8", stdio: "pipe" });
}

export function start(...words) {
    const child = spawn(CORECAST, words, { stdio: ["ignore", "pipe", "inherit"] });
    const ended = once(child, "exit");
    process.on("exit", () => child.kill());
    return { child, ended };
}

/** Gives its address, and a function that stops it and gives its exit status. */
export async function serve(...words) {
    const { child, ended } = start("serve", ...(words.includes("--port") ? [] : ["--port", "0"]), ...words);
    const [line] = await Promise.race([once(child.stdout, "data"), ended]);
    const stop = async () => {
        child.kill();
        return (await ended)[0];
    };
    return { address: String(line).trim(), stop };
}

function onPath(...names) {
    const folders = process.env.PATH.split(delimiter);
    return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Playwright drives an unpatched Firefox through WebDriver BiDi. From 1.56 on, it cannot start Firefox 140. */
function launchFirefox() {
    return playwright._bidiFirefox.launch({
        executablePath: process.env.FIREFOX ?? onPath("firefox-esr", "firefox"),
        firefoxUserPrefs: {
            "network.dns.disabled": true, // so that it cannot call its own services
            "browser.download.alwaysOpenPanel": false, // which would take the focus
            "ui.useOverlayScrollbars": 1, // which take no width, as in headless Chromium
            "browser.download.folderList": 2,
            "browser.download.dir": FIREFOX_DOWNLOADS,
        },
    });
}

export function launch() {
    if (IS_FIREFOX) return launchFirefox();
    return playwright.chromium.launch({
        executablePath: process.env.CHROMIUM ?? onPath("chromium-headless-shell", "chromium"),
        args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
    });
}
