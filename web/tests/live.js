// Run by tests/app/test_workbench.py, in a folder that tests/support/serving.py has furnished.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { corecast, serve } from "./driver.js";
import { browser, complaints, ended, flow, named, page, press, run } from "./page.js";
import { saved, savedRows, shows, tileShows, type } from "./page.js";

const PLUGIN = readFileSync(new URL("../../examples/plugins/adjacent_line.c", import.meta.url), "utf8");
writeFileSync("mine.c", `#include <unistd.h>\n${PLUGIN.replace("if (access->hit)", "if (pause())")}`);
const { address, stop } = await serve("--threads=1", "a.trace", "thin.rec", "mine.c", "s.study");

/** Afresh, with nothing remembered of an earlier flow. */
async function open(server, choices) {
    await page.goto("about:blank");
    await page.goto(`${server}#${choices}`);
}

async function pin() {
    await press("Pin as baseline");
    await shows(".designs", "Unpin");
}

/** As a hand does it, with frames drawn while the button is down. */
async function clickSlowly(button) {
    await button.hover();
    await page.mouse.down();
    await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
    await page.mouse.up();
}

const buttonOf = (name) => page.locator(`button:text-is("${name}")`);
const speedupShows = (own, other) => tileShows("Speed-up", `${(other.time_s / own.time_s).toFixed(3)}×`);

await flow("a parameter is moved, compared, pinned, bookmarked and saved", async () => {
    await page.goto(address);
    const [usual, small] = [run("a.trace"), run("a.trace", "--set=core.rob=16")];
    await tileShows("CPI", usual.cpi.toPrecision(4));
    await type("core.rob", "16");
    await tileShows("CPI", small.cpi.toPrecision(4));
    await tileShows("Speed-up", (usual.cycles / small.cycles).toFixed(3));
    await tileShows("Area (estimate)", `from ${usual.area_mm2.toPrecision(3)}`);
    const summary = corecast("run", "a.trace", "--set=core.rob=16", "--critical-path");
    await shows(".critical-path .note", summary.match(/\d+% of the cycles go to .*/)[0]);
    await shows(".critical-path .note", summary.match(/The best change tried: .*/)[0]);
    await pin();
    await named("core.rob, slider").press("ArrowRight");
    const larger = run("a.trace", "--set=core.rob=20");
    await page.waitForURL(/[#&]set\.core\.rob=20/);
    await page.reload();
    await tileShows("Speed-up", (small.cycles / larger.cycles).toFixed(3));
    writeFileSync("saved.yaml", await saved(page.locator("text=Save YAML")));
    assert.equal(run("a.trace", "--core=saved.yaml").cycles, larger.cycles);
    await named("Find a parameter").fill("l1d.size");
    await type("l1d.size", "lots");
    await shows(".banner.failed", "l1d.size");
    await named("Reset l1d.size").click();
    await ended();
});

await flow("a sampled run shows its interval and its phases", async () => {
    await page.goto(`${address}#workload=thin.rec`);
    await shows('.status[data-state="done"]', "checkpoints");
    const last = (await savedRows("CPI as it converges")).at(-1);
    assert.ok(Number(last.cpi_low) < Number(last.cpi) && Number(last.cpi) < Number(last.cpi_high));
    await tileShows("CPI", `${Number(last.cpi_low).toPrecision(4)} to ${Number(last.cpi_high).toPrecision(4)}`);
    const cpis = (await savedRows("CPI over the program's run")).map((row) => Number(row.cpi));
    assert.equal(cpis.length, Number(last.samples));
    assert.ok(Math.max(...cpis) > 1.5 * Math.min(...cpis));
});

await flow("saving a plugin ends its run and starts another", async () => {
    await page.goto(`${address}#set.l1d.prefetcher=mine.c`);
    await shows(".status", "Starting");
    writeFileSync("mine.c", "not C");
    await shows(".banner.failed", "mine.c:1");
    writeFileSync("mine.c", PLUGIN);
    await ended();
    await tileShows("CPI", run("a.trace", "--set=l1d.prefetcher=mine.c").cpi.toPrecision(4));
});

await flow("a value that was typed without Enter counts for the next click", async () => {
    await open(address, "set.core.sq=9");
    await ended();
    await named("core.rob").fill("24");
    const save = { click: () => clickSlowly(buttonOf("Save YAML")) };
    assert.match(await saved(save), /^core\.rob: 24$/m);
    await named("core.rob").fill("28");
    await clickSlowly(buttonOf("Pin as baseline"));
    await shows(".of-baseline + dd", "core.rob 28");
    // The new chip comes before this one, and would push it from under the pointer.
    await named("core.iq").fill("12");
    await clickSlowly(named("Reset core.sq"));
    await shows(".of-design + dd", /^defaultcore.iq 12×core.rob 28×Reset all$/);
    await named("core.iq").fill("14");
    await clickSlowly(buttonOf("Unpin"));
    await shows(".of-baseline + dd", /^default$/);
    await type("core.rob", "lots");
    await shows(".banner.failed", "core.rob");
    await named("core.rob").fill("40");
    assert.match(await saved(save), /^core\.rob: 40$/m);
});

await flow("each cause's bars have their own figures, and the rows add up to CPI", async () => {
    await open(address, "core=golden-cove&pin.core=cortex-a72");
    await ended();
    const truths = ["golden-cove", "cortex-a72"].map((core) => run("a.trace", `--core=${core}`, "--critical-path"));
    await shows(".critical-path svg", "Baseline");
    const rows = await page.$$eval('.critical-path text[text-anchor="end"]', (labels) =>
        labels.map((label) => {
            const parts = [];
            for (let part = label.nextElementSibling; part && !part.matches('[text-anchor="end"]');) {
                parts.push(part);
                part = part.nextElementSibling;
            }
            const bars = parts.slice(0, 2).map((bar) =>
                bar
                    .getAttribute("d")
                    .match(/[\d.]+/g)
                    .slice(1)
                    .map(Number),
            );
            const figures = parts.filter((part) => part.matches("text"));
            const places = figures.map((text) => [Number(text.getAttribute("y")), text.getAttribute("x") - 6]);
            return { label: label.firstChild.data, bars, places, texts: figures.map((text) => text.textContent) };
        }),
    );
    assert.match(rows.at(-1).label, /^\d+ others$/);
    truths.forEach((truth, side) => {
        const shares = rows.map((row) => Number(row.texts[side].match(/([\d.]+)%/)[1]));
        assert.ok(Math.abs(shares.reduce((sum, share) => sum + share) - 100) < 0.5, String(shares));
        for (const { label, texts } of rows.slice(0, -1)) {
            assert.ok(texts[side].includes(`${((100 * truth.critical_path[label]) / truth.cycles).toFixed(1)}%`));
        }
    });
    for (const { bars, places } of rows) {
        assert.ok(
            bars.flat().every((pixel, i) => Math.abs(pixel - places.flat()[i]) < 0.01),
            `${bars} ${places}`,
        );
    }
});

await flow("the speed-up of a design that does more work is in throughput", async () => {
    await open(address, "set.cores=2&set.workload.copies=2");
    const [one, two] = [run("a.trace"), run("a.trace", "--set=cores=2", "--set=workload.copies=2")];
    await tileShows("Speed-up", `${((2 * one.time_s) / two.time_s).toFixed(3)}×in throughput`);
});

await flow("another core keeps the changes, and Back undoes choosing it or resetting them", async () => {
    await open(address, "core=default&set.core.rob=24&set.core.iq=12");
    await named("Core").selectOption({ label: "haswell" });
    const changes = ["--set=core.rob=24", "--set=core.iq=12"];
    await speedupShows(run("a.trace", "--core=haswell", ...changes), run("a.trace", "--core=haswell"));
    await press("Reset all");
    await shows(".of-design + dd", /^haswell$/);
    await page.goBack();
    await shows(".of-design + dd", "haswellcore.iq 12");
    await page.goBack();
    await shows(".of-design + dd", "defaultcore.iq 12");
});

await flow("a pinned design outlasts edits of its core, its plugin and a header, and the server", async () => {
    const PLAIN = PLUGIN.replace("if (access->hit)", "if (access->hit || IS_OFF)");
    writeFileSync("switch.h", "#define IS_OFF 0\n");
    writeFileSync("own.c", `#include "switch.h"\n${PLAIN}`);
    writeFileSync("base.yaml", "core.rob: 16\n");
    writeFileSync("own.yaml", "base: base.yaml\nl1d.prefetcher: own.c\n");
    const before = run("a.trace", "--core=own.yaml");
    const first = await serve("--threads=1", "a.trace", "own.yaml");
    await page.goto(first.address);
    await pin();
    writeFileSync("switch.h", "#define IS_OFF 1\n");
    assert.notEqual(run("a.trace", "--core=own.yaml").cycles, before.cycles);
    writeFileSync("base.yaml", "core.rob: 64\n");
    const after = run("a.trace", "--core=own.yaml");
    await speedupShows(after, before);
    await page.waitForURL(/pin\.copy=/);
    const { hash } = new URL(page.url());

    writeFileSync("own.yaml", "core.robb: 1\n");
    await shows(".banner.failed", "core.robb");
    assert.ok(await named("core.rob").isHidden());
    assert.ok(await buttonOf("Pin as baseline").isDisabled());
    await page.goto("about:blank");
    await first.stop();

    writeFileSync("own.yaml", "core.rob: 8\n");
    rmSync("own.c");
    const second = await serve("--threads=1", "a.trace", "own.yaml");
    await page.goto(second.address + hash);
    await speedupShows(run("a.trace", "--core=own.yaml"), before);
    await page.goto("about:blank");
    await second.stop();
});

await flow("a design that fails only once it is simulated cannot be pinned", async () => {
    await open(address, "");
    await ended();
    await named("Find a parameter").fill("workload.copies");
    await named("workload.copies").fill("2");
    await clickSlowly(buttonOf("Pin as baseline"));
    await shows(".banner.failed", "raise cores");
    await named("Reset workload.copies").click();
    await ended();
    await shows(".of-baseline + dd", "none yet");
});

await flow("warnings about a core and a workload reach the page, which then says nothing is exact", async () => {
    const CORE = { ooo_cpu: [{ rob_size: 64, branch_predictor: "my_own" }] };
    writeFileSync("theirs.json", JSON.stringify(CORE));
    const server = await serve("--threads=1", "--sampling=live", "a.trace", "theirs.json");
    await page.goto(server.address);
    await ended();
    await shows(".banner.warning", "theirs.json has what corecast does not model");
    await shows(".banner.warning", "a.trace: it is too short to sample");
    assert.doesNotMatch(await page.innerText(".summary"), /exact/i);
    await pin();
    await named("Core").selectOption({ label: "haswell" });
    await speedupShows(run("a.trace", "--core=haswell"), run("a.trace", "--core=theirs.json"));
    await shows(".banner.warning", "theirs.json has what corecast does not model");
    await page.goto("about:blank");
    await server.stop();
});

await flow("a saved design finds its plugin from any folder", async () => {
    // The link's target is no plugin by its name.
    writeFileSync("plugin.v2", PLUGIN);
    symlinkSync("plugin.v2", "linked.c");
    const server = await serve("--threads=1", "a.trace", "--set=l1d.prefetcher=linked.c");
    await page.goto(server.address);
    mkdirSync("elsewhere");
    writeFileSync("elsewhere/saved.yaml", await saved(buttonOf("Save YAML")));
    const truth = run("a.trace", "--set=l1d.prefetcher=linked.c");
    assert.equal(run("a.trace", "--core=elsewhere/saved.yaml").cycles, truth.cycles);
    await page.goto("about:blank");
    await server.stop();
});

await flow("the page names its workloads and window, and runs a mix", async () => {
    const folders = ["old", "new"].map((last) => `${"a-long-name/".repeat(8)}${last}`);
    const [early, late] = folders.map((folder) => `${folder}/c++.trace`);
    for (const folder of folders) mkdirSync(folder, { recursive: true });
    writeFileSync(early, readFileSync("a.trace").subarray(0, 64 * 3000));
    writeFileSync(late, readFileSync("a.trace"));
    const window = ["--skip=500", "--instructions=2000"];
    writeFileSync("mix.yaml", "parameters: {cores: [2], core.rob: [16]}\n");
    corecast("explore", "mix.yaml", `--workload=a.trace+${early}`, "--skip=300", "--study=mix.study");
    const server = await serve("--threads=1", early, late, "a.trace", "mix.study", ...window);
    await page.goto(server.address);
    await shows(".of-workload + dd", "c++.trace in oldwindow: skip 500, measure 2,000 instructions");
    await shows(".status", "instructions of the window");
    await named("Mix with").selectOption(late);
    await shows(".banner.failed", "raise cores");
    await press("Study");
    await press("Open in Live");
    await shows(".of-workload + dd", "a.trace + c++.trace in oldthe study's window: skip 300, measure the rest");
    const truth = run("a.trace", early, "--set=cores=2", "--set=core.rob=16", "--skip=300");
    await tileShows("CPI", truth.cpi.toPrecision(4));
    await ended();
    await shows(".banner.warning", "The baseline cannot run");
    await page.goto("about:blank");
    await server.stop();
});

await flow("a change that is still to be written does not replace a newer address", async () => {
    await open(address, "");
    await ended();
    await page.evaluate(() => {
        const box = document.querySelector('[aria-label="core.rob"]');
        const { setTimeout } = window;
        let write;
        window.setTimeout = (work) => (write = work);
        box.value = "24";
        box.dispatchEvent(new Event("change"));
        window.setTimeout = setTimeout;
        location.hash = "core=haswell";
        write();
    });
    await shows(".of-design + dd", /^haswell$/);
});

await flow("a run that does not get through is made again", async () => {
    await page.route("**/api/live", (route) => route.abort(), { times: 1 });
    await open(address, "");
    await shows(".banner.failed", "does not answer");
    await ended();
    // The browser notes the request that failed.
    complaints.length = 0;
});

await test("with no files or an old bookmark, the page says what to do", async () => {
    const first = await serve();
    await page.goto(first.address);
    complaints.length = 0;
    await shows(".notice", "corecast record");
    await tileShows("Area (estimate)", "mm²");
    await page.goto(`${first.address}#workload=a.trace`);
    await shows(".notice", "The server was not given a.trace");
    await press("Study");
    await shows(".notice", "corecast explore");
    assert.deepEqual(complaints.splice(0), []);
    await first.stop();
    const second = await serve("--port", new URL(first.address).port);
    await page.goto(first.address);
    await shows("main", "an old one");
    await page.goto(second.address);
    await shows(".notice", "corecast record");
    await page.goto(`${first.address}#view=study`, { waitUntil: "commit" });
    await shows(".notice", "corecast explore");
    await second.stop();
});

await browser.close();
assert.equal(await stop(), 0);
