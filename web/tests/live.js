// Run by tests/cli/test_workbench.py, in a folder that tests/cli/serving.py has furnished.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { corecast, serve } from "./driver.js";
import { browser, complaints, ended, flow, named, page, press, run } from "./page.js";
import { saved, savedRows, shows, tileShows, type } from "./page.js";

const PLUGIN = readFileSync(new URL("../../examples/plugins/adjacent_line.c", import.meta.url), "utf8");
writeFileSync("mine.c", `#include <unistd.h>\n${PLUGIN.replace("if (access->hit)", "if (pause())")}`);
const { address, stop } = await serve("--threads=1", "a.trace", "thin.rec", "mine.c", "s.study");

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
    await press("Pin as baseline");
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
