import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { loadTable, range, sweep } from "dynamic-pbft";
import { ROOT, scratch } from "../helpers.js";

const grid = { maxNodes: 160, approvalProbability: range(0.6, 0.79, 0.01) };

/** Runs the sweep in a process that dies by SIGKILL once five solves are done. */
function killedSweep(out) {
  const script = `
    import { sweep } from "dynamic-pbft";
    const onProgress = ({ done }) => done >= 5 && process.kill(process.pid, "SIGKILL");
    await sweep(${JSON.stringify(grid)}, { out: ${JSON.stringify(out)}, workers: 2, onProgress });`;
  assert.equal(spawnSync(process.execPath, ["--input-type=module", "--eval", script], { cwd: ROOT }).signal, "SIGKILL");
}

/** How many solves were already done when the sweep began. */
async function headStart(points, out) {
  const counts = [];
  await sweep(points, { out, onProgress: ({ done }) => counts.push(done) });
  return counts[0];
}

test("a killed sweep resumes where it was, even after a torn write", async (context) => {
  const folder = scratch(context);
  const out = join(folder, "result.parquet");
  killedSweep(out);
  const [journal, ...others] = readdirSync(folder);
  assert.deepEqual([journal.endsWith(".partial"), others], [true, []]);
  appendFileSync(join(folder, journal), '{"stage":"voting","start":7,"bytes":"AAAA');

  assert.equal(await headStart(grid, out), 5);
  assert.deepEqual((await loadTable(out)).toRecords(), (await sweep(grid)).toRecords());
  assert.deepEqual(readdirSync(folder), ["result.parquet"]);
});

test("saved work is not used for other parameters", async (context) => {
  const out = join(scratch(context), "result.csv");
  killedSweep(out);
  assert.equal(await headStart({ ...grid, joinRate: 2.5 }, out), 0);
  assert.equal(await headStart(grid, out), 5);
});
