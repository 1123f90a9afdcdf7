// For bench/app/bench_workbench.py. Usage: measure.js live WORKLOAD | study STUDY. Prints milliseconds, as JSON.

import { launch, serve } from "./driver.js";

const CHANGES = 12;

/** In the page: from an action until the frame that shows its result has been painted. */
function installStopwatch() {
    const frame = () => new Promise(requestAnimationFrame);
    window.timed = async (act, isShown) => {
        await frame();
        const started = performance.now();
        act();
        do await frame();
        while (!isShown());
        // The next frame begins once that one has been handed over, and waits if drawing is behind.
        await frame();
        return performance.now() - started;
    };
}

/** Each change but the first cancels a run that is under way. */
async function measureLive(page, address) {
    await page.goto(address);
    await page.waitForSelector(".convergence .design", { state: "attached" });
    const times = [];
    for (let change = 0; change < CHANGES; change++) {
        const time = await page.evaluate((rob) => {
            const box = document.querySelector('[aria-label="core.rob"]');
            const old = document.querySelector(".convergence .design");
            box.value = String(rob);
            const isShown = () => document.querySelector('.convergence[aria-busy="false"] .design') && !old.isConnected;
            return window.timed(() => box.dispatchEvent(new Event("change")), isShown);
        }, 64 + change);
        times.push(time);
        await page.waitForTimeout(300);
    }
    return { first_point: times };
}

/** The pointer drags a brush down the first objective's axis. */
function dragBrush(steps) {
    const overlay = [...document.querySelectorAll(".brush .overlay")].at(-1);
    overlay.scrollIntoView({ block: "end" });
    const { x, y, height } = overlay.getBoundingClientRect();
    const send = (target, type, down) =>
        target.dispatchEvent(new MouseEvent(type, { bubbles: true, view: window, clientX: x + 5, clientY: y + down }));
    const footer = document.querySelector(".designs-table footer span");
    return (async () => {
        const times = [];
        send(overlay, "mousedown", 1);
        for (let step = 1; step <= steps; step++) {
            const before = footer.textContent;
            const move = () => send(window, "mousemove", (0.2 + (0.7 * step) / steps) * height);
            times.push(await window.timed(move, () => footer.textContent !== before));
        }
        send(window, "mouseup", 0.9 * height);
        return times;
    })();
}

async function measureStudy(page, address) {
    const started = performance.now();
    await page.goto(address);
    await page.waitForSelector("tbody tr");
    const open = performance.now() - started;
    await page.waitForSelector(".effects text");
    const model = performance.now() - started;
    const sort = await page.evaluate(async () => {
        const times = [];
        for (let place = 0; place < 3; place++) {
            const heading = () => document.querySelectorAll("th button")[place];
            const before = heading();
            times.push(
                await window.timed(
                    () => before.click(),
                    () => heading() !== before,
                ),
            );
        }
        return times;
    });
    return { open, model, sort, brush: await page.evaluate(dragBrush, CHANGES) };
}

const [kind, file] = process.argv.slice(2);
const server = await serve(file);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
page.setDefaultTimeout(300000);
await page.addInitScript(installStopwatch);
console.log(JSON.stringify(await (kind === "live" ? measureLive : measureStudy)(page, server.address)));
await browser.close();
await server.stop();
