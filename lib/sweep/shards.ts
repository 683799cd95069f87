import type { DataFrame } from "nodejs-polars";
import { check, checkKeys, integers } from "../vocabulary/checks.js";
import { distinctChains } from "./chains.js";
import { warnOfFailures } from "./failures.js";
import { loadTable } from "./files.js";
import type { Points } from "./points.js";
import { polars } from "./polars.js";
import { SHARD_COLUMNS } from "./schema.js";

/** Part `index` of `count`, from 1. */
export interface Shard {
  index: number;
  count: number;
}

interface Part {
  name: string;
  table: DataFrame;
  sweepId: string;
  shard: number;
  shardCount: number;
  pointCount: number;
}

/** The points of a shard. Whole voting chains are dealt out in turn when there are enough, so none is solved twice. */
export function pointsOfShard(points: Points, shard: Shard): Uint32Array {
  checkKeys("shard field", shard, ["index", "count"]);
  check("The shard count (at most one for each point)", shard.count, integers(1, points.count));
  check("The shard index", shard.index, integers(1, shard.count));
  const chains = points.model === "system" ? distinctChains(points) : undefined;
  const turnOf = (point: number): number =>
    chains && chains.examples.length >= shard.count ? chains.chainOf[point] : point;
  return new Uint32Array(points.count)
    .map((_, point) => point)
    .filter((point) => turnOf(point) % shard.count === shard.index - 1);
}

/**
 * Joins the shards of one sweep, given as files or tables in any order, into the table that the unsharded sweep
 * gives. Refuses a shard that is missing, repeated, cut short, or from another sweep.
 */
export async function mergeShards(shards: readonly (string | DataFrame)[]): Promise<DataFrame> {
  if (!Array.isArray(shards) || shards.length === 0) throw new TypeError("mergeShards needs a list of shards.");
  const parts = await Promise.all(shards.map(readShard));
  const [first] = parts;
  const names = new Map<number, string>();
  for (const { name, sweepId, shard, shardCount } of parts) {
    if (sweepId !== first.sweepId || shardCount !== first.shardCount) {
      throw new RangeError(`${name} is from another sweep than ${first.name}: the points or the shard count differ.`);
    }
    if (names.has(shard)) throw new RangeError(`Shard ${shard} is given twice: ${names.get(shard)} and ${name}.`);
    names.set(shard, name);
  }

  const { shardCount, pointCount } = first;
  const missing = Array.from({ length: shardCount }, (_, i) => i + 1).filter((shard) => !names.has(shard));
  if (missing.length > 0) throw new RangeError(`Of ${shardCount} shards, these are missing: ${missing.join(", ")}.`);
  const merged = polars()
    .concat(parts.map(({ table }) => table))
    .sort("point");
  const order = merged.getColumn("point").toArray();
  if (order.length !== pointCount || order.some((point, row) => point !== row)) {
    throw new RangeError(`A shard has lost or gained rows: they must hold each of the ${pointCount} points once.`);
  }
  warnOfFailures(merged);
  return merged.drop(Object.keys(SHARD_COLUMNS));
}

async function readShard(source: string | DataFrame, position: number): Promise<Part> {
  const name = typeof source === "string" ? source : `Table ${position + 1}`;
  const table = typeof source === "string" ? await loadTable(source) : source;
  if (!table?.height || !Object.keys(SHARD_COLUMNS).every((column) => table.columns.includes(column))) {
    throw new RangeError(`${name} is not a shard of a sweep.`);
  }
  const [marks] = table
    .head(1)
    .select(...Object.keys(SHARD_COLUMNS))
    .toRecords();
  return { ...marks, name, table } as Part;
}
