// Runs every benchmark, checks that the answers agree, and stores the table as data/benchmark.parquet and .csv.

import { availableParallelism, cpus } from "node:os";
import { saveTable } from "dynamic-pbft";
import pl from "nodejs-polars";
import type { Comparison } from "./comparison.js";
import { fits, latency, protocols } from "./coupled.js";
import { findPython } from "./measure.js";
import { ownModels } from "./own-models.js";
import { againstPython, largeBatches, largeCommittees, startUp, sweeps } from "./paper.js";
import { policies } from "./policies.js";

const AGREEMENT = 1e-8;

const python = findPython();
if (!python) console.log("No Python with SciPy was found (Debian: python3-scipy), so its baselines are left out.");

const rows: Comparison[] = [];
for (const group of [
  ...(python ? [againstPython(python)] : []),
  largeCommittees(),
  largeBatches(),
  sweeps(),
  startUp(),
  ownModels(python),
  policies(python),
  latency(),
  protocols(),
  fits(),
]) {
  for await (const row of group) {
    if (row.difference !== undefined && !(row.difference <= AGREEMENT)) {
      throw new Error(`${row.benchmark}, ${row.case}: the answers differ by ${row.difference}.`);
    }
    const { ours, unit, ratio, atLeast, atMost } = row;
    const target = atLeast ? `target ≥ ${atLeast}` : atMost ? `target ≤ ${atMost}` : "";
    const missed = ratio < (atLeast ?? 0) || ratio > (atMost ?? Infinity) ? "  MISSED" : "";
    const figures = `${`${Number(ours.toPrecision(3))} ${unit}`.padStart(12)}${`${Number(ratio.toPrecision(3))}×`.padStart(9)}`;
    console.log(`${row.benchmark.padEnd(42)}${row.case.padEnd(28)}${figures}  ${target}${missed}`);
    rows.push(row);
  }
}

const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`;
const column = (name: keyof Comparison, type: pl.DataType): pl.Series =>
  pl.Series(
    name,
    rows.map((row) => row[name] ?? null),
    type,
  );
const table = pl.DataFrame([
  ...(["benchmark", "case", "unit"] as const).map((name) => column(name, pl.String)),
  ...(["size", "ours", "reference", "ratio", "atLeast", "atMost", "difference"] as const).map((name) =>
    column(name, pl.Float64),
  ),
  pl.Series(
    "machine",
    rows.map(() => machine),
    pl.String,
  ),
]);
await saveTable(table, "data/benchmark");
console.log(`Measured on ${machine}. Saved data/benchmark.parquet and .csv.`);
