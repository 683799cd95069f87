import { solvePool } from "../../pool/solve-pool.js";
import { commitMeasures, solveSystem } from "../../system/solve-system.js";
import { messageOf } from "../../vocabulary/checks.js";
import { MEASURES } from "../../vocabulary/measures.js";
import type { PoolInput } from "../../vocabulary/parameters.js";
import type { Point } from "../study.js";

export type Solved = Record<string, number | string | boolean>;
export type Reply = { row: Solved } | { error: string };

/** A point's inputs and measures, in the columns of a sweep. */
function solve(point: Point): Solved {
  const pool = "blockRate" in point ? solvePool(point as unknown as PoolInput) : undefined;
  const result: Record<string, unknown> = pool
    ? { ...pool, ...commitMeasures(pool.parameters) }
    : { ...solveSystem(point) };
  const measures = Object.keys(MEASURES).filter((name) => name in result);
  return { ...point, ...(Object.fromEntries(measures.map((name) => [name, result[name]])) as Solved) };
}

addEventListener("message", ({ data, ports: [port] }: MessageEvent<Point>) => {
  try {
    port.postMessage({ row: solve(data) } satisfies Reply);
  } catch (error) {
    port.postMessage({ error: messageOf(error) } satisfies Reply);
  }
});
