import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { DataFrame } from "nodejs-polars";
import { filesFor } from "../io/formats.js";
import { inNotebook } from "../io/jupyter.js";
import { packageVersion } from "../io/package.js";
import { type Progress, progressLine } from "../io/progress.js";
import { callback, checkOptions, integers, text } from "../vocabulary/checks.js";
import { distinctChains } from "./chains.js";
import { warnOfFailures } from "./failures.js";
import { saveTable, TABLE_FORMATS } from "./files.js";
import { Journal } from "./journal.js";
import { type Column, type Grid, gridPoints, type Points, selectPoints } from "./points.js";
import { polars, typedSeries } from "./polars.js";
import { Runner } from "./runner.js";
import { typeOfColumn } from "./schema.js";
import { pointsOfShard, type Shard } from "./shards.js";

export interface SweepOptions {
  /** Where to save the table: `.parquet`, `.csv`, or no extension for both. With it, a stopped sweep resumes. */
  out?: string;
  /** The most threads to use; by default one for each core. The result does not depend on it. */
  workers?: number;
  /** Solve only this part, to be joined by `mergeShards`. */
  shard?: Shard;
  /** Cancels the sweep. What is finished is kept for a resume. */
  signal?: AbortSignal;
  /** Takes the place of the progress bar. */
  onProgress?: (progress: Progress) => void;
}

interface Results {
  measures: Record<string, Column>;
  errorOf(point: number): string | undefined;
}

/**
 * Solves every combination of the values in `grid`. Each row holds all its inputs, all measures and an `error`,
 * which is null unless the point failed. Points that differ only in their demand share one voting solve.
 *
 * @example
 * const table = await sweep({ joinRate: [2, 2.5], approvalProbability: range(0.4, 0.7, 0.01) }, { out: "data/mu" });
 */
export async function sweep(grid: Grid, options: SweepOptions = {}): Promise<DataFrame> {
  return sweepPoints(gridPoints(grid), options);
}

export async function sweepPoints(all: Points, options: SweepOptions): Promise<DataFrame> {
  checkOptions(options, {
    out: text,
    workers: integers(1, 256),
    shard: { allowed: "{index, count}", contains: (value) => typeof value === "object" },
    signal: { allowed: "an AbortSignal", contains: (value) => value instanceof AbortSignal },
    onProgress: callback,
  });
  const { out, shard } = options;
  if (out) filesFor(out, TABLE_FORMATS); // refuses a bad name before any work
  const chosen = shard === undefined ? undefined : pointsOfShard(all, shard);
  const points = chosen ? selectPoints(all, chosen) : all;
  const sweepId = fingerprint(packageVersion(), all.definition);
  const journal = out ? new Journal(`${out}.${fingerprint(sweepId, shard?.index, shard?.count)}.partial`) : undefined;

  const results = await supervised(options, journal, (runner) => solvePoints(points, runner));
  const shardColumns: Record<string, Column> | undefined = chosen &&
    shard && {
      sweepId: () => sweepId,
      shard: () => shard.index,
      shardCount: () => shard.count,
      point: (row) => chosen[row],
      pointCount: () => all.count,
    };
  const table = tableOf(points, results, shardColumns);
  if (out) await saveTable(table, out);
  journal?.remove();
  warnOfFailures(table);
  return table;
}

function fingerprint(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 16);
}

/** Gives `work` a runner with progress and cancellation, and leaves no thread behind. */
async function supervised(
  { workers = availableParallelism(), signal, onProgress }: SweepOptions,
  journal: Journal | undefined,
  work: (runner: Runner) => Promise<Results>,
): Promise<Results> {
  const stop = new AbortController();
  const interrupt = (): void => stop.abort();
  if (inNotebook()) {
    // The stop button abandons the cell but would leave the work running. We listen only once the cell's synchronous
    // part is over: a listener added within it makes the next SIGINT kill the kernel.
    await setImmediate();
    process.once("SIGINT", interrupt);
  }
  const line = progressLine();
  const runner = new Runner(
    workers,
    AbortSignal.any([stop.signal, ...(signal ? [signal] : [])]),
    onProgress ?? line.update,
    journal,
  );
  try {
    return await work(runner);
  } finally {
    process.off("SIGINT", interrupt);
    stop.abort();
    await runner.close();
    line.clear();
  }
}

async function solvePoints(points: Points, runner: Runner): Promise<Results> {
  if (points.model === "pool") {
    const { measures, errors } = await runner.run("pool", points.inputs, points.count);
    return { measures, errorOf: (point) => errors.get(point) };
  }
  const { examples, chainOf } = distinctChains(points);
  const voting = await runner.run("voting", selectPoints(points, examples).inputs, examples.length);
  const byPoint: Record<string, Column> = {};
  for (const [name, ofChain] of Object.entries(voting.measures)) byPoint[name] = (point) => ofChain(chainOf[point]);
  const pool = await runner.run("pool", { ...points.inputs, ...byPoint }, points.count);
  return {
    measures: { ...byPoint, ...pool.measures },
    errorOf: (point) => voting.errors.get(chainOf[point]) ?? pool.errors.get(point),
  };
}

function tableOf(
  { labels, inputs, count }: Points,
  { measures, errorOf }: Results,
  shardColumns: Record<string, Column> = {},
): DataFrame {
  const series = ([name, at]: [string, (point: number) => unknown]) =>
    typedSeries(name, typeOfColumn(name) ?? "text", count, at);
  const failed = new Uint8Array(count).map((_, point) => Number(errorOf(point) !== undefined));
  const measured = Object.entries(measures).map(([name, at]) => {
    const isBoolean = typeOfColumn(name) === "boolean";
    return series([name, (point) => (failed[point] ? null : isBoolean ? at(point) === 1 : at(point))]);
  });
  return polars().DataFrame([
    ...[...labels, ...Object.entries(inputs)].map(series),
    ...measured,
    series(["error", (point) => errorOf(point) ?? null]),
    ...Object.entries(shardColumns).map(series),
  ]);
}
