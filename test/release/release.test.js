// The folder 0.1.0 holds files that release wrote, and in answers.json what it exported, accepted and answered.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as library from "dynamic-pbft";
import { assertClose, cli, ROOT } from "../helpers.js";

const exported = { ...library };
const stored = (name) => join(ROOT, "test", "release", "0.1.0", name);
const { exports, flags, calls, tables } = JSON.parse(readFileSync(stored("answers.json"), "utf8"));

/** A later release may add to a result, and another processor may round its last digits differently. */
function assertKeeps(actual, expected, path) {
  if (typeof expected === "number") return assertClose(actual, expected, 1e-9, path);
  if (expected === null) return assert.ok(actual === null || actual === Infinity, path);
  if (typeof expected !== "object") return assert.equal(actual, expected, path);
  if (Array.isArray(expected)) assert.equal(actual.length, expected.length, path);
  for (const [key, value] of Object.entries(expected)) assertKeeps(actual[key], value, `${path}.${key}`);
}

const grid = { minNodes: [3, 9], maxNodes: [7, 10], approvalProbability: [0.6, 0.9] };

for (const [what, table, open] of [
  ["a sweep's CSV", "sweep.csv", () => library.loadTable(stored("sweep.csv"))],
  ["a sweep's Parquet", "sweep.csv", () => library.loadTable(stored("sweep.parquet"))],
  ["a sweep of the queue", "queue.csv", () => library.loadTable(stored("queue.csv"))],
  ["a table with labels", "scenarios-result.csv", () => library.loadTable(stored("scenarios-result.csv"))],
  ["a pair of shards", "sweep.csv", () => library.mergeShards(["shard-2.parquet", "shard-1.csv"].map(stored))],
  ["a scenario file", "scenarios-result.csv", () => library.sweepScenarios(stored("scenarios.csv"))],
  ["a grid", "sweep.csv", () => library.sweep(grid)],
]) {
  test(`${what} of 0.1.0 gives the same table`, async (context) => {
    context.mock.method(console, "warn", () => {});
    const { types, rows } = tables[table];
    const opened = await open();
    assert.deepEqual(opened.columns, Object.keys(rows[0]));
    assert.equal(opened.dtypes.map(({ variant }) => variant).join(" "), types);
    assertKeeps(opened.toRecords(), rows, "rows");
  });
}

test("every export of 0.1.0 is still there", () => {
  for (const name of exports) assert.equal(typeof exported[name], "function", name);
});

test("every flag of 0.1.0 is still there", () => {
  for (const [command, list] of Object.entries(flags)) {
    const offered = cli(`${command} --help`).stdout.match(/--[\w-]+/g);
    for (const flag of list.split(" ")) assert.ok(offered.includes(flag), `${command} ${flag}`);
  }
});

for (const { name, args, result } of calls) {
  test(`${name}(${JSON.stringify(args).slice(1, -1)}) answers as in 0.1.0`, () => {
    assertKeeps(exported[name](...args), result, name);
  });
}
