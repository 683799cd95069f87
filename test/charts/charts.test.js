import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { lineChart, range, saveChart, showClaims, sweep, trend } from "dynamic-pbft";
import { scratch } from "../helpers.js";

const table = await sweep({ joinRate: [2, 3], approvalProbability: range(0.5, 1, 0.05) });
const axes = { x: "approvalProbability", series: "joinRate" };

async function rendered(context, chart, extension = "svg") {
  const file = join(scratch(context), `chart.${extension}`);
  await saveChart(chart, file);
  return readFileSync(file, extension === "svg" ? "utf8" : "latin1");
}

test("axes carry names and symbols, series differ in dashes, and the file is reproducible", async (context) => {
  const chart = lineChart(table, { ...axes, y: "blockRate" });
  const svg = await rendered(context, chart);
  for (const title of ["approval probability p", "block rate r₁", "join rate μ"]) assert.ok(svg.includes(`>${title}<`));
  assert.deepEqual(svg.match(/stroke-dasharray="[^"]*"/g), ['stroke-dasharray=""', 'stroke-dasharray="7,3"']);
  assert.equal(await rendered(context, chart), svg);
});

test("the unstable range is marked for the queue's measures only", async (context) => {
  assert.match(await rendered(context, lineChart(table, { ...axes, y: "meanPoolSize" })), />unstable queue</);
  assert.doesNotMatch(await rendered(context, lineChart(table, { ...axes, y: "blockRate" })), />unstable queue</);
});

test("a PDF is vector graphics with its font embedded", async (context) => {
  const pdf = await rendered(context, lineChart(table, { ...axes, y: "throughput" }), "pdf");
  assert.match(pdf, /^%PDF.*DejaVuSans/s);
  assert.doesNotMatch(pdf, /\/Subtype \/Image/);
});

test("a user's text stays text", async (context) => {
  const name = `a.b["c"] '\\ <i>`;
  const rows = ["<script>alert(1)</script>", "x & y"].map((label, value) => ({ [name]: label, value }));
  for (const options of [{ x: name }, { x: "value", series: name }]) {
    const svg = await rendered(context, lineChart(rows, { ...options, y: "value", title: "<b>" }));
    assert.ok(svg.includes(">&lt;script&gt;alert(1)&lt;/script&gt;<") && !/<(script|b|i)>/.test(svg));
  }
});

test("a chart that would mislead is refused", () => {
  assert.throws(() => lineChart(table, { x: axes.x, y: "blockRate" }), /joinRate varies too/);
  assert.throws(() => lineChart(table, { ...axes, y: "blockrate" }), /Did you mean blockRate/);
  assert.throws(() => lineChart(table, { x: "joinRate", y: "blockRate", series: axes.x }), /at most 8/);
});

test("a trend holds the other inputs fixed", () => {
  assert.equal(trend(table, "blockRate", axes.x), "rises");
  assert.equal(trend(table, "blockRate", "joinRate"), "falls");
  assert.equal(trend(table, "throughput", axes.x), "mixed");
  assert.equal(trend(table, "voteRate", axes.x), "flat");
  assert.throws(() => trend(table, "blockRate", "voteRate"), /does not vary/);
});

test("claims are printed with their verdicts", (context) => {
  const log = context.mock.method(console, "log", () => {});
  showClaims({ up: true, down: false });
  assert.equal(log.mock.calls[0].arguments[0], "claim  verdict\nup     holds\ndown   does not hold");
  assert.throws(() => showClaims({ up: "rises" }), /must be true or false/);
});
