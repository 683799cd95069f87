import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { loadTable } from "dynamic-pbft";
import { PRESETS } from "../../../dist/apps/explorer/presets.js";
import { readStudy } from "../../../dist/apps/explorer/study.js";
import { PAPER_SUBJECT } from "../../../dist/apps/explorer/subject.js";
import { ROOT } from "../../helpers.js";

for (const { title, dataset, fields } of PRESETS) {
  test(`the preset ${title} has the parameters of its notebook`, async () => {
    const { points, x } = readStudy(PAPER_SUBJECT, { ...PAPER_SUBJECT.defaults, ...fields }).study;
    const rows = (await loadTable(join(ROOT, "data", `${dataset}.parquet`))).toRecords();
    assert.ok(points.length > 1 && x in points[0]);
    const values = (list, name) => [...new Set(list.map((each) => each[name]))];
    for (const name of Object.keys(points[0]).filter((each) => each !== x)) {
      assert.deepEqual(values(points, name), values(rows, name), name);
    }
    assert.deepEqual([points[0][x], points.at(-1)[x]], [rows[0][x], rows.at(-1)[x]]);
  });
}

for (const [fields, field, message] of [
  [{ joinRate: "" }, "joinRate", /must be a finite number/],
  [{ maxNodes: "301" }, "maxNodes", /at most 300 for the explorer/],
  [{ minNodes: "20" }, "maxNodes", /at least minNodes/],
  [{ joinRate: "0", leaveRate: "0" }, "joinRate", /both be 0/],
  [{ from: "0.9", to: "0.5" }, "to", /above the start/],
  [{ x: "maxNodes", from: "1", to: "9" }, "from", /at least minNodes/],
  [{ series: "joinRate", values: "1, -2" }, "values", /got -2/],
  [{ y: "speed" }, "y", /Unknown measure/],
]) {
  test(`${JSON.stringify(fields)} is explained at ${field}`, () => {
    const { study, problems } = readStudy(PAPER_SUBJECT, { ...PAPER_SUBJECT.defaults, ...fields });
    assert.deepEqual([study, Object.keys(problems)], [undefined, [field]]);
    assert.match(problems[field], message);
  });
}
