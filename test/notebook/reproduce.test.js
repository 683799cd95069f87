import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { layOutNotebooks } from "../../dist/notebook/lay-out.js";
import { cli, ROOT, scratch } from "../helpers.js";

const listing = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes("."))
    .sort();
const outputsIn = (path) => JSON.parse(readFileSync(path, "utf8")).cells.map(({ outputs }) => outputs);

test("the committed data, figures and outputs are what the notebooks now compute", (context) => {
  const study = scratch(context);
  const { status, stderr } = cli(["reproduce", study], { timeout: 1_200_000 });
  assert.equal(status, 0, stderr);

  const files = listing(join(study, "data"));
  assert.deepEqual([...files, "benchmark.csv"].sort(), listing(join(ROOT, "data")));
  for (const name of files) {
    const [fresh, committed] = [study, ROOT].map((folder) => readFileSync(join(folder, "data", name)));
    assert.ok(fresh.equals(committed), `data/${name} is out of date: run npm start`);
  }
  for (const name of readdirSync(join(ROOT, "notebooks")).filter((file) => file.endsWith(".ipynb"))) {
    const [fresh, committed] = [study, ROOT].map((folder) =>
      JSON.stringify(outputsIn(join(folder, "notebooks", name))),
    );
    assert.ok(fresh === committed, `notebooks/${name} is out of date: run npm start`);
  }
});

test("an edited notebook is kept unless the user says otherwise", async (context) => {
  const study = scratch(context);
  const names = ["figure-09"];
  const { fresh } = await layOutNotebooks(study, { names });
  const laid = readFileSync(fresh[0], "utf8");

  writeFileSync(fresh[0], laid.replace('"execution_count": 1', '"execution_count": 9'));
  assert.deepEqual(await layOutNotebooks(study, { names }), { fresh, edited: [] });

  for (const edit of [laid.replace("[2.5, 3, 3.5]", "[1, 2]"), "not even JSON"]) {
    writeFileSync(fresh[0], edit);
    assert.deepEqual(await layOutNotebooks(study, { names }), { fresh: [], edited: fresh });
    assert.equal(readFileSync(fresh[0], "utf8"), edit);
  }
  await layOutNotebooks(study, { names, overwrite: true });
  assert.equal(readFileSync(fresh[0], "utf8"), laid);
});
