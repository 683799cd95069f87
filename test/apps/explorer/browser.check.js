// Drives the explorer and saved charts in a real Chromium: npm run test:browser. Set CHROMIUM if it is not on the PATH.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import {
  heatMap,
  lineChart,
  loadTable,
  policyMap,
  saveChart,
  solveCoupled,
  solvePolicy,
  solvePool,
  solveSystem,
  stateDiagram,
  votingModel,
} from "dynamic-pbft";
import { chromium } from "playwright-core";
import { PRESETS } from "../../../dist/apps/explorer/presets.js";
import tendermint from "../../../docs/examples/tendermint.js";
import { assertClose, cli, ROOT, scratch } from "../../helpers.js";

const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert.ok(executablePath, "Chromium was not found. Install it, or set CHROMIUM to its path.");
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

const ready = (page) => page.waitForSelector('#results[data-state="ready"]');

/** Any request or script error fails the test. */
async function offlinePage(context, viewport) {
  const page = await browser.newPage({ viewport, offline: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** Opens a fresh copy of the explorer. */
async function open(context, hash = "", viewport = { width: 1360, height: 860 }, flags = []) {
  const file = join(scratch(context), "explorer.html");
  cli(["explore", "--out", file, ...flags]);
  const page = await offlinePage(context, viewport);
  await page.goto(`${pathToFileURL(file)}#${hash}`);
  return page;
}

async function downloaded(context, page) {
  await ready(page);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const file = join(scratch(context), "rows.csv");
  await download.saveAs(file);
  assert.doesNotMatch(readFileSync(file, "utf8"), /NaN|undefined/);
  return (await loadTable(file)).toRecords();
}

const shown = async (page, measure) => Number(await page.textContent(`[data-measure="${measure}"]`));

test("the headline and the downloaded sweep are the library's numbers", async (context) => {
  const page = await open(context, "maxNodes=31&clocks=per-node&joinRate=9");
  const network = { maxNodes: 31, clocks: "per-node", joinRate: 9 };
  const rows = await downloaded(context, page);
  assert.equal(await shown(page, "capacity"), Number(solveSystem(network).capacity.toPrecision(4)));
  assert.equal(rows.length, 81);
  for (const row of rows) {
    const expected = solveSystem({ ...network, approvalProbability: row.approvalProbability });
    for (const name of ["blockRate", "throughput", "meanPoolSize", "stable"])
      assertClose(row[name], expected[name], 1e-12, name);
  }
  assert.match(await page.textContent("#chart svg"), /capacity b·r₁/);
  await page.selectOption("#y", "throughput");
  await ready(page);
  assert.match(await page.textContent("#chart svg"), /unstable queue/);
});

test("every preset draws three lines, and Figure 10 solves the pool alone", async (context) => {
  const page = await open(context);
  for (const { title } of PRESETS) {
    await page.selectOption("#preset", title);
    await ready(page);
    assert.equal(await page.locator("#chart .mark-line path").count(), 3, title);
  }
  await page.selectOption("#preset", PRESETS.find(({ dataset }) => dataset === "figure-10").title);
  const [{ idleProbability }] = await downloaded(context, page);
  assertClose(
    idleProbability,
    solvePool({ arrivalRate: 1, batchSize: 50, blockRate: 0.7, orphanRate: 0.1 }).idleProbability,
    1e-12,
  );
});

test("the keyboard moves a slider, and the URL keeps the state", async (context) => {
  const page = await open(context);
  await page.focus("#maxNodes");
  for (const key of ["Tab", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
  await page.waitForURL(/maxNodes=19/);
  await page.reload();
  await ready(page);
  assert.equal(await shown(page, "meanNodes"), Number(solveSystem({ maxNodes: 19 }).meanNodes.toPrecision(4)));
});

test("a bad value is explained in place, as text, and can be mended", async (context) => {
  const page = await open(context, `joinRate=${encodeURIComponent("<img src=x onerror=alert(1)>")}`);
  assert.match(await page.textContent("#joinRate-problem"), /joinRate must be .* got "<img/);
  assert.deepEqual([await page.locator("img").count(), await page.isDisabled("#download")], [0, true]);
  await page.fill("#joinRate", "3");
  await ready(page);
  assert.equal(await page.textContent("#joinRate-problem"), "");
});

test("the page answers while it solves, and the newest request wins", async (context) => {
  const page = await open(context, "maxNodes=300&series=joinRate&values=1,2,3,4,5,6");
  await page.waitForFunction(() => document.getElementById("progress").value > 0);
  assert.equal(await page.getAttribute("#results", "data-state"), "solving");
  await page.fill("#maxNodes", "100");
  const rows = await downloaded(context, page);
  assert.deepEqual([...new Set(rows.map(({ maxNodes }) => maxNodes))], [100]);
});

test("every parameter can be swept", async (context) => {
  const page = await open(context);
  const names = await page.locator("#x option").evaluateAll((options) => options.map(({ value }) => value));
  assert.ok(names.includes("joinRate"));
  for (const name of names) {
    await page.click("#reset");
    await page.selectOption("#x", name);
    await ready(page);
    assert.equal(await page.locator("#chart .mark-line path").count(), 1, name);
  }
});

test("at phone width nothing overflows", async (context) => {
  const page = await open(context, "series=joinRate&values=1,2,3", { width: 360, height: 740 });
  await ready(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  const chart = await page.locator("#chart svg").boundingBox();
  assert.ok(chart.width > 280 && chart.x + chart.width <= 360);
});

test("on a phone the chart is in view beside any slider", async (context) => {
  const page = await open(context, "", { width: 360, height: 740 });
  await ready(page);
  await page.locator("#batchSize-slider").scrollIntoViewIfNeeded();
  const [chart, slider] = await Promise.all(
    ["#chart svg", "#batchSize-slider"].map((each) => page.locator(each).boundingBox()),
  );
  assert.ok(chart.y >= 0 && chart.y + chart.height <= slider.y && slider.y < 740);
});

test("a nudge is a small change of a value beyond the slider's reach", async (context) => {
  const page = await open(context, "batchSize=5000&joinRate=0.001");
  for (const [name, nudged] of [
    ["batchSize", "5100"],
    ["joinRate", "0.00105"],
  ]) {
    await page.press(`#${name}-slider`, "ArrowRight");
    assert.equal(await page.inputValue(`#${name}`), nudged);
  }
});

test("the load's slider reaches the capacity of a chain that is nearly idle", async (context) => {
  const chain = { nodes: 4, approvalProbability: 1, blockDelay: 6, batchSize: 2000, arrivalRate: 0.04 };
  const page = await open(context, String(new URLSearchParams({ ...chain, batching: "partial" })));
  await ready(page);
  await page.press("#arrivalRate-slider", "End");
  assertClose(Number(await page.inputValue("#arrivalRate")), solveCoupled(chain).capacity, 0.001);
});

test("a fixed committee needs only its size", async (context) => {
  const page = await open(context, "nodes=7");
  await ready(page);
  assert.equal(await shown(page, "capacity"), Number(solveSystem({ nodes: 7 }).capacity.toPrecision(4)));
  assert.equal(await page.isHidden("#joinRate"), true);
});

test("latency is plotted with the timers, and is the library's", async (context) => {
  const page = await open(context, "nodes=7&x=arrivalRate&from=5&to=45");
  await page.selectOption("#y", "meanLatency");
  await page.fill("#blockDelay", "1.5");
  await page.selectOption("#batching", "partial");
  const [{ meanLatency }] = await downloaded(context, page);
  assertClose(
    meanLatency,
    solveCoupled({ nodes: 7, blockDelay: 1.5, batching: "partial", arrivalRate: 5 }).meanLatency,
    1e-9,
  );
});

test("a slow curve is drawn as it grows, and a change cancels even a long solve", async (context) => {
  const page = await open(context, "y=meanLatency&maxNodes=30");
  await page.waitForSelector('#results[data-state="drawing"]');
  assert.equal(await page.locator("#chart svg").count(), 1);
  await page.fill("#maxNodes", "200");
  await page.waitForTimeout(500);
  await page.fill("#maxNodes", "4");
  assert.equal((await downloaded(context, page))[0].maxNodes, 4);
});

test("a protocol's file gets a control for each parameter, and the library's numbers", async (context) => {
  const page = await open(context, "", undefined, [
    "--model",
    join(ROOT, "docs/examples/tendermint.js"),
    "--nodes",
    "4",
  ]);
  await page.fill("#crashRate", "0.002");
  const [{ arrivalRate, meanLatency }] = await downloaded(context, page);
  const expected = solveCoupled({ nodes: 4, crashRate: 0.002, arrivalRate }, { model: tendermint });
  assertClose(meanLatency, expected.meanLatency, 1e-9);
  for (const name of Object.keys(tendermint.parameters)) assert.ok(await page.isVisible(`#${name}-slider`), name);
  await page.selectOption("#model", "system");
  assert.ok("blockRate" in (await downloaded(context, page))[0]);
});

test("a chart that is saved as a page works offline, with tooltips, a download and text that stays text", async (context) => {
  const text = '</script><img src="x.png"> \\';
  const rows = [1, 2, 3].map((image) => ({ image, [text]: image / 3, row: text }));
  const best = solvePolicy(votingModel, { maxNodes: 3 }, { choose: { joinRate: [1, 3] }, maximize: { blockRate: 1 } });
  for (const [chart, mark, expected] of [
    [lineChart(rows, { x: "image", y: text, title: text }), '[opacity="0"]', `image 1 ${text} 0.333333`],
    [heatMap(rows, { x: "image", y: "row", color: text }), '[stroke="white"]', `image 1 row ${text} ${text} 0.333333`],
    [policyMap(best, { fixed: { n: 0 } }), '[stroke="white"]', "m 0 k 0 best joinRate = 3 reached true"],
    [stateDiagram(votingModel, { nodes: 1 }), '[stroke="#444"]', "state 1,0,0 kind initial"],
    [{ data: [{ a: 1 }], mark: "bar", encoding: { x: { field: "a" } } }, "", "a 1"],
  ]) {
    const file = join(scratch(context), "chart.html");
    await saveChart(chart, file);
    const page = await offlinePage(context);
    await page.goto(String(pathToFileURL(file)));
    await page.locator(`.role-mark path${mark}`).first().hover({ force: true });
    const tooltip = await page.locator("#vg-tooltip-element.visible").innerText();
    assert.equal(tooltip.replaceAll("\u2060", "").replace(/\s+/g, " "), expected);
    assert.equal(await page.locator("img").count(), 0);

    await page.click("summary");
    assert.deepEqual(await page.locator(".vega-actions a").allInnerTexts(), ["Save as SVG", "Save as PNG"]);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.click("text=Save as SVG", { delay: 300 }),
    ]);
    assert.match(readFileSync(await download.path(), "utf8"), /^<svg/);
  }
});
