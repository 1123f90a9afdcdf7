// Run by tests/app/test_workbench_study.py, in a folder that tests/support/serving.py has furnished.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { corecast, serve, start } from "./driver.js";
import {
    browser,
    complaints,
    flow,
    named,
    page,
    press,
    run,
    saved,
    savedRows,
    shows,
    tileShows,
    type,
} from "./page.js";

const marksOf = (kind) => page.$eval(`.pareto path.${kind}`, (path) => path.getAttribute("d").split("M").length - 1);

const counts = (count) => shows(".designs-table footer", new RegExp(`of ${count}\\D`));
const cells = (place) => page.locator(`.designs-table td:nth-child(${place})`).allTextContents();

/** Along a parallel axis, from 0 at its top to 1 at its foot. */
async function drag(name, from, to) {
    const axis = page.locator(`.brush[data-key="${name}"] .overlay`);
    await axis.evaluate((overlay) => overlay.closest(".card").scrollIntoView({ block: "center" }));
    const box = await axis.boundingBox();
    await page.mouse.move(box.x + 5, box.y + from * box.height);
    await page.mouse.down();
    await page.mouse.move(box.x + 5, box.y + to * box.height);
    await page.mouse.up();
}

function explore(name, space, ...options) {
    writeFileSync(`${name}.yaml`, space);
    corecast("explore", `${name}.yaml`, `--study=${name}.study`, "--method=grid", "--threads=1", ...options);
}

const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n");

/** A study of a table, whose first so many columns are its parameters. */
function exploreTable(name, parameters, rows, rest, ...options) {
    const header = Object.keys(rows[0]);
    writeFileSync(`${name}.csv`, csvOf(rows));
    explore(name, `evaluator: {table: ${name}.csv}\nparameters: [${header.slice(0, parameters)}]\n${rest}`, ...options);
}

function report(name, ...options) {
    corecast("report", `${name}.study`, "-o", `${name}.html`, "--threads=1", ...options);
    return pathToFileURL(`${name}.html`).href;
}

/** The steps get the address of a server of their own. */
async function served(files, steps) {
    const server = await serve("--threads=1", ...files);
    try {
        await steps(`${server.address}#view=study`);
        await page.goto("about:blank");
    } finally {
        await server.stop();
    }
}

const upTo = (count) => Array.from({ length: count }, (_, n) => n + 1);

const { address, stop } = await serve("--threads=1", "a.trace", "s.study");

await flow("a study is read, brushed, sorted and opened in Live", async () => {
    await page.goto(`${address}#view=study`);
    await tileShows("Predicted", "19");
    assert.deepEqual([await marksOf("simulated"), await marksOf("predicted")], [14, 19]);
    const all = await savedRows("Designs");
    const plotted = (await savedRows("Trade-off")).filter((row) => row.source === "simulated");
    const beats = (a, b) => a.ipc - b.ipc >= 0 && a.area_mm2 - b.area_mm2 <= 0 && a !== b;
    for (const row of plotted) assert.equal(row.on_front, String(!plotted.some((other) => beats(other, row))));
    await drag("core.width", 0.01, 1 / 3);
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

await flow("a click picks the tooltip's design, between two pixels too", async () => {
    const rows = upTo(500).map((n) => ({ n, gain: n, cost: n }));
    // With nothing to predict, no time goes on a model.
    writeFileSync("dense.csv", csvOf(rows));
    const table = "evaluator: {table: dense.csv, known: [gain, cost]}\nparameters: [n]";
    explore("dense", `${table}\nobjectives: [maximize: gain, minimize: cost]`);
    const context = await browser.newContext({ viewport: { width: 1300, height: 700 }, deviceScaleFactor: 2 });
    const sharp = await context.newPage();
    await sharp.goto(report("dense"));
    const places = (await sharp.getAttribute(".pareto .front", "d")).match(/M[\d.]+,[\d.]+/g);
    const box = await sharp.locator(".pareto svg").boundingBox();
    for (const place of [40, 141, 242, 343, 444]) {
        const [x, y] = places[place].slice(1).split(",").map(Number);
        await sharp.mouse.move(Math.floor(box.x + x) + 0.5, Math.floor(box.y + y) + 0.5);
        const told = await sharp.locator(".tooltip dd").last().textContent();
        const before = await sharp.textContent(".sliders output");
        await sharp.mouse.down();
        await sharp.mouse.up();
        await sharp.waitForFunction((text) => document.querySelector(".sliders output").textContent !== text, before);
        assert.equal(await sharp.textContent(".sliders output"), told);
    }
    await context.close();
});

const WIDTHS = (values) => `
parameters: {core.width: [${values}], l1d.size: [4KiB, 32KiB], l1d.replacement: [lru, random]}
objectives: [maximize: ipc]`;

await flow("a brush goes on filtering when the trade-off plot shows another metric", async () => {
    explore("widths", WIDTHS("2, 3, 4, 6"), "--workload=a.trace");
    await page.goto(report("widths"));
    await counts(16);
    await drag("area_mm2", 0.99, 0.5);
    const most = Number(await named("Greatest area_mm2").inputValue());
    const kept = await savedRows("Designs");
    assert.ok(kept.length > 0 && kept.length < 16 && kept.every((row) => row.area_mm2 <= most));
    await named("Horizontal axis").selectOption("peak_power_w");
    await shows(".pareto text", "Peak power (W)");
    await counts(kept.length);
    await page.locator('.brush[data-key="area_mm2"] .selection').waitFor();
});

await flow("a brush's ends can be read and typed, in any unit", async () => {
    await press("Clear brushes");
    await named("Add a brush").selectOption("l1d.size");
    for (const [text, count] of [
        ["32k", 8],
        ["0.001 MiB", 16],
        ["5", 8],
        ["3GHz", 16],
    ]) {
        await type("Least l1d.size", text);
        await counts(count);
    }
    await shows(".brush-list", "Not used: write it like 32KiB");
    await named("Clear the brush on l1d.size").click();
    await named("Add a brush").selectOption("l1d.replacement");
    await page.locator(".brush-list label", { hasText: "lru" }).click();
    await counts(8);
    assert.ok((await savedRows("Designs")).every((row) => row["l1d.replacement"] === "random"));
});

await flow("a brush holds the same values when a study is resumed with more", () =>
    served(["widths.study"], async (study) => {
        await page.goto(study);
        await tileShows("Predicted", "none is left");
        await drag("core.width", 0.08, 0.45);
        await drag("l1d.replacement", 0.9, 0.6);
        await counts(4);
        explore("widths", WIDTHS("1, 2, 3, 4, 6, 8").replace("lru", "plru, lru"), "--workload=a.trace");
        await tileShows("Simulated", "36of 36");
        const kept = (await savedRows("Designs")).map((row) => `${row["core.width"]} ${row["l1d.replacement"]}`);
        assert.deepEqual(kept.sort(), ["4 lru", "4 lru", "6 lru", "6 lru"]);
        assert.equal(await named("Least core.width").inputValue(), "4");
    }),
);

const RISING = upTo(12).map((n) => ({ n, score: 10 * n }));

await flow("a growing study keeps a brush open at its end, and loses no click", async () => {
    const grow = (budget) => exploreTable("rising", 1, RISING, "objectives: [maximize: score]", `--budget=${budget}`);
    grow(4);
    await served(["rising.study"], async (study) => {
        await page.goto(`${study}&predicted=no`);
        await tileShows("Predicted", "no model");
        await drag("score", 0.5, -0.1);
        await counts(2);
        await page.locator(".designs-table tbody tr", { hasText: "#3" }).hover();
        await page.mouse.down();
        grow(12);
        await tileShows("Simulated", "12of 12");
        await page.mouse.up();
        await shows('.designs-table tr[aria-selected="true"]', "#3");
        await counts(10);
    });
});

await flow(
    "the table opens on the front, breaks ties by the objectives, and a pick outside a brush is marked",
    async () => {
        const rows = upTo(6).map((n) => ({ n, gain: n > 2 ? 9 : n, cost: [1, 3, 9, 8, 6, 7][n - 1] }));
        exploreTable("ties", 1, rows, "objectives: [maximize: gain, minimize: cost]");
        await page.goto(report("ties"));
        await counts(6);
        assert.deepEqual(await cells(4), ["5", "2", "1", "6", "4", "3"]);
        await page.goto(`${page.url()}#sort=gain&order=down&max.cost=8`);
        await counts(5);
        assert.deepEqual(await cells(4), ["5", "6", "4", "2", "1"]);
        await shows(".what-if", "This is the best");
        await type("Greatest cost", "5");
        await shows(".what-if", "Outside the brush on cost");
    },
);

await flow("counts stay above zero, a formula has an interval, and failures are drawn as such", async () => {
    const rows = upTo(60).map((n) => ({
        a: Math.ceil(n / 6),
        b: n % 6,
        gain: 20 + n + ((n * n) % 7),
        misses: Math.max(0, 30 - n) ** 2,
        status: n % 12 === 5 ? "failed" : "ok",
    }));
    const aim = "objectives: [maximize: gain / (100 + misses)]\nconstraints: [gain > 30]";
    exploreTable("mixed", 2, rows, aim, "--method=random", "--budget=30");
    await page.goto(`${report("mixed")}#x=a&y=b`);
    const all = await savedRows("Designs");
    const predicted = all.filter((row) => row.source === "predicted");
    assert.equal(Math.min(...predicted.flatMap((row) => [row.misses, row.misses_low].map(Number))), 0);
    for (const kind of ["failed", "infeasible"]) {
        const count = all.filter((row) => row.status === kind).length;
        assert.ok(count > 0);
        assert.equal(await marksOf(kind), count);
    }
    await shows(".designs-table thead", /gain(?! \/)/);
    const [row] = predicted;
    await page.goto(`${page.url()}&pick.a=${row.a}&pick.b=${row.b}`);
    const ends = [row.gain_low / (100 + Number(row.misses_high)), row.gain_high / (100 + Number(row.misses_low))];
    await shows('.figure[aria-label="gain / (100 + misses)"]', ends.map((end) => end.toPrecision(4)).join(" to "));
});

await flow("what matters accounts for every parameter", async () => {
    const bits = (n) => Object.fromEntries(upTo(20).map((bit) => [`p${bit}`, (Math.imul(n, 2654435761) >>> bit) & 1]));
    const rows = upTo(12).map((n) => ({ ...bits(n), score: 5 + bits(n).p7 + n / 100 }));
    exploreTable("many", 20, rows, "objectives: [maximize: score]");
    await page.goto(report("many"));
    await shows(".effects text", /\d+ others/);
    const labels = await page
        .locator(".effects text:has(title)")
        .evaluateAll((all) => all.map((text) => text.firstChild.data));
    assert.equal(labels.length - 1 + parseInt(labels.at(-1)), 20);
});

const SUITE = `
core: golden-cove
parameters: {core.width: [3, 6], l2.prefetcher: [none, idle.c]}
constraints: [l1d.mpki < 1000]
objectives: [maximize: ipc]`;

await flow("a report opens on its baseline, conditions and workloads, and saves a core for any folder", async () => {
    for (const folder of ["suite", "one", "two"]) mkdirSync(folder);
    copyFileSync("idle.c", "suite/idle.c");
    for (const folder of ["one", "two"]) copyFileSync("a.trace", `${folder}/a.trace`);
    const window = ["--skip=500", "--instructions=2000"];
    const options = [...window, "--set=l2.prefetcher=none", "--set=technology.node=22nm"];
    explore("suite/s", SUITE, "--workload=one/a.trace", "--workload=two/a.trace:3", ...options);
    await page.goto(`${report("suite/s")}#pick.core.width=3&pick.l2.prefetcher=idle.c`);
    await shows(".conditions", /Baselinegolden-cove with .*Node22nm.*skip 500, measure 2,000 instructions/);
    await shows(".designs-table thead", "l1d.mpki");
    const base = run("a.trace", "--core=golden-cove", ...options).ipc.toPrecision(4);
    await tileShows("Baseline IPC", base);
    writeFileSync("one/picked.yaml", await saved(page.locator("text=Save YAML")));
    const picked = run("a.trace", "--core=one/picked.yaml", ...window);
    await shows(".by-workload tr", `two/a.trace3${picked.ipc.toPrecision(4)}${base}`);
    await shows('.figure[aria-label="Area"]', picked.area_mm2.toPrecision(4));

    await page.goto(`${page.url().split("#")[0]}#pick.core.width=6&pick.l2.prefetcher=none`);
    await shows('.figure[aria-label="IPC"]', base);
    writeFileSync("one/picked.yaml", await saved(page.locator("text=Save YAML")));
    assert.equal(run("a.trace", "--core=one/picked.yaml", ...window).ipc.toPrecision(4), base);
});

await flow("a report simulates a baseline that the study lacks, unless the workload has changed", async () => {
    copyFileSync("a.trace", "own.trace");
    explore(
        "off",
        "core: haswell\nparameters: {core.rob: [8, 16]}\nobjectives: [minimize: cpi]",
        "--workload=own.trace",
    );
    await page.goto(report("off"));
    await tileShows("Baseline CPI", run("own.trace", "--core=haswell").cpi.toPrecision(4));
    assert.equal(await marksOf("base"), 1);
    truncateSync("own.trace", 64 * 1000);
    report("off");
    await page.reload();
    await tileShows("Baseline CPI", "not simulated");
    await shows("main .banner.warning", "changed since the study");
});

await flow("a study of a mix shows each program, and opens in Live", async () => {
    renameSync("two/a.trace", "two/b.trace");
    explore("mix", "core: {cores: 2}\nparameters: {core.rob: [16, 64]}", "--workload=one/a.trace+two/b.trace");
    await served(["mix.study", "one/a.trace", "two/b.trace"], async (study) => {
        await page.goto(`${study}&pick.core.rob=16`);
        const mix = run("one/a.trace", "two/b.trace", "--set=cores=2", "--set=core.rob=16");
        await shows(".by-workload tr:last-child", `b.trace${mix.program2.ipc.toPrecision(4)}`);
        await press("Open in Live");
        await tileShows("CPI", mix.cpi.toPrecision(4));
    });
});

await flow("a study's warnings are shown, on the page and in a report", async () => {
    exploreTable("twice", 1, [...RISING, { n: 1, score: 11 }], "objectives: [maximize: score]");
    await page.goto(report("twice"));
    await shows("main .banner.warning", "some rows have the same parameters");
    await served(["twice.study"], async (study) => {
        await page.goto(study);
        await shows("main .banner.warning", "some rows have the same parameters");
    });
});

await flow("a request that fails is made again", async () => {
    await page.goto(`${address}#view=live`);
    await page.evaluate(() => {
        const [works, failed] = [fetch, new Set()];
        window.fetch = (url, options) =>
            /results|forecast/.test(url) && !failed.has(url) && failed.add(url)
                ? Promise.reject(new TypeError("the tunnel has dropped"))
                : works(url, options);
    });
    await press("Study");
    await tileShows("Predicted", "19");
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
    const command = ["explore", "gated.yaml", "--study=gated.study", "--method=grid", "--jobs=1"];
    corecast(...command, "--budget=1");
    const server = await serve("gated.study");
    const exploring = start(...command);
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
