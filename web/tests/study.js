// Run by tests/cli/test_workbench_study.py, in a folder that tests/cli/serving.py has furnished.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { corecast, serve, start } from "./driver.js";
import { browser, complaints, flow, named, page, press, run, saved, savedRows, shows, tileShows } from "./page.js";

const marksOf = (kind) => page.$eval(`.pareto path.${kind}`, (path) => path.getAttribute("d").split("M").length - 1);

const { address, stop } = await serve("--threads=1", "a.trace", "s.study");

await flow("a study is read, brushed, sorted and opened in Live", async () => {
    await page.goto(`${address}#view=study`);
    await tileShows("Predicted", "19");
    assert.deepEqual([await marksOf("simulated"), await marksOf("predicted")], [14, 19]);
    const all = await savedRows("Designs");
    const plotted = (await savedRows("Trade-off")).filter((row) => row.source === "simulated");
    const beats = (a, b) => a.ipc - b.ipc >= 0 && a.area_mm2 - b.area_mm2 <= 0 && a !== b;
    for (const row of plotted) assert.equal(row.on_front, String(!plotted.some((other) => beats(other, row))));
    const axis = page.locator('.brush[data-key="core.width"] .overlay');
    await axis.scrollIntoViewIfNeeded();
    const box = await axis.boundingBox();
    await page.mouse.move(box.x + 5, box.y + 2);
    await page.mouse.down();
    await page.mouse.move(box.x + 5, box.y + box.height / 3);
    await page.mouse.up();
    await shows(".designs-table footer", `of ${all.filter((row) => row["core.width"] === "4").length}`);
    await press("Clear brushes");
    await page.locator('th button[data-key="area_mm2"]').click();
    await shows("tbody tr:first-child", Math.min(...all.map((row) => row.area_mm2)).toPrecision(4));

    const [smallest] = all.filter((row) => row.source === "simulated").sort((a, b) => a.area_mm2 - b.area_mm2);
    const [x, y] = (await page.getAttribute(".pareto .front", "d")).match(/[\d.]+/g).map(Number);
    await page.locator(".pad").click({ position: { x, y } });
    await shows('.figure[aria-label="IPC"]', Number(smallest.ipc).toPrecision(4));
    writeFileSync("picked.yaml", await saved(page.locator("text=Save YAML")));
    assert.equal(run("a.trace", "--core=picked.yaml", "--skip=500").cycles, Number(smallest.cycles));
    await press("Open in Live");
    await tileShows("CPI", Number(smallest.cpi).toPrecision(4));
    await page.goBack();
    await shows('.figure[aria-label="IPC"]', Number(smallest.ipc).toPrecision(4));

    // The space leaves this one out, so only the server's model can say.
    await page.goto(`${address}#view=study&pick.core.width=4&pick.core.rob=16&pick.l1d.size=4KiB`);
    await page.locator('input[aria-label="core.rob"][aria-valuetext="16"]').press("ArrowLeft");
    const asked = JSON.parse(
        corecast("ask", "s.study", "design", "core.width=4", "core.rob=8", "l1d.size=4KiB", "--json"),
    );
    await shows('.figure[aria-label="IPC"]', `~${asked.designs[0].metrics.ipc.value.toPrecision(4)}`);
    await shows(".what-if", "It does not meet: core.rob >= 4 * core.width");

    // Last, since the answers that it asks for redraw the plots, and the steps above aim at pixels.
    await named("Vertical axis").selectOption("l1d.misses");
    await shows('.effects [aria-label="Predicted metric"]', "l1d.misses");
    await named("Vertical axis").selectOption("ipc");
    await shows(".pareto text", "IPC (instructions/cycle)");
});

await flow("a report works offline, by keyboard, in the dark and narrow", async () => {
    corecast("report", "s.study", "-o", "s.html");
    await page.goto("about:blank");
    const requests = [];
    const note = (request) => requests.push(request.url());
    page.on("request", note);
    await page.goto(`${pathToFileURL("s.html")}#theme=dark`);
    await tileShows("Predicted", "19");
    await page.locator('.brush[data-key="l1d.size"]').press("ArrowUp");
    await shows(".designs-table footer", "of 22");
    await page.keyboard.press("Escape");
    await shows(".designs-table footer", "of 33");
    const before = await page.textContent('.figure[aria-label="Area"] b');
    await page.locator(".pad").press("ArrowLeft");
    await page.locator('.figure[aria-label="Area"]', { hasNotText: before }).waitFor();
    for (const title of [
        "Trade-off",
        "What matters",
        "Parallel coordinates",
        "Predicted against true",
        "Best so far",
    ]) {
        const svg = await saved(named(`Save ${title} as SVG`));
        assert.match(svg, /<svg xmlns="http:\/\/www.w3.org\/2000\/svg".*IPC/s);
        assert.ok(svg.includes('fill="rgb(27, 34, 48)"') && !/var\(|NaN|tabindex/.test(svg), title);
    }
    await page.setViewportSize({ width: 375, height: 700 });
    await page.waitForFunction(() => document.querySelector(".pareto svg").clientWidth < 375);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);

    page.off("request", note);
    assert.ok(
        requests.every((url) => /^(file|blob|data):/.test(url)),
        requests.join(),
    );
});

await flow("names from files stay text, on the page and in a spreadsheet", async () => {
    corecast("report", "<u>odd.study", "-o", "odd.html");
    await page.goto(pathToFileURL("odd.html").href);
    await shows("h1", "<u>odd.study");
    await shows("tbody", "<img src=x onerror=alert(1)>");
    await shows("thead", "<i>kind</i>");
    assert.equal(await page.locator("img, i, u").count(), 0);
    assert.ok((await savedRows("Designs")).some((row) => row["<i>kind</i>"] === "'=1+1"));
});

// Designs past the second wait for the file `go`.
const GATED = `
parameters: {n: {from: 1, to: 8}}
evaluator:
  command: [sh, -c, "until [ {n} -le 2 -o -e go ]; do sleep 0.1; done; echo score {n}"]
  metrics: {score: {regex: 'score (\\d+)'}}
  give_up_after: 0
objectives: [{maximize: score}]`;

await test("a running study grows in place, until the server stops", async () => {
    writeFileSync("gated.yaml", GATED);
    const explore = ["explore", "gated.yaml", "--study=gated.study", "--method=grid", "--jobs=1"];
    corecast(...explore, "--budget=1");
    const server = await serve("gated.study");
    const exploring = start(...explore);
    try {
        await page.goto(server.address);
        await tileShows("Simulated", "2of 8");
        await page.locator(".tag.running").waitFor();
        await shows(".effects .notice", "a model needs 5 results");
    } finally {
        writeFileSync("go", "");
        await exploring.ended;
    }
    await tileShows("Simulated", "8of 8");
    await page.locator(".tag.running").waitFor({ state: "hidden" });
    await shows(".effects svg", "Share of the variance of score");
    assert.deepEqual(complaints.splice(0), []);
    await server.stop();
    await shows(".lost", "Start 'corecast serve' again");
});

await browser.close();
assert.equal(await stop(), 0);
