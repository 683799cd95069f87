import { rowsOf } from "./dense.js";
import { gth } from "./gth.js";
import type { Matrix } from "./ml-matrix.cjs";
import { normalize } from "./wide.js";

/** For each state, the states that it moves to. */
export type Graph = readonly (readonly number[])[];

/** The columns in which a row of `block` has a positive rate, each plus `offset`. */
export function targetsOf(block: Matrix | undefined, row: number, offset = 0): number[] {
  const targets: number[] = [];
  for (let j = 0; block && j < block.columns; j++) if (block.get(row, j) > 0) targets.push(offset + j);
  return targets;
}

/** The states of the chain's one closed class, ascending. Throws when there are several. Linear in the moves. */
export function closedClass(graph: Graph, nameOf: (state: number) => string): number[] {
  const reversed: number[][] = graph.map(() => []);
  for (const [from, targets] of graph.entries()) for (const to of targets) reversed[to].push(from);

  // The last state from which a backward search has to start afresh lies in a closed class.
  const seen = new Uint8Array(graph.length);
  let recurrent = 0;
  for (let state = 0; state < graph.length; state++) {
    if (seen[state]) continue;
    recurrent = state;
    reach(reversed, state, seen);
  }
  const stranded = reach(reversed, recurrent).indexOf(0);
  if (stranded >= 0) {
    throw new RangeError(
      `The chain has no unique stationary law: ${nameOf(stranded)} and ${nameOf(recurrent)} never reach each other.`,
    );
  }
  const members = reach(graph, recurrent);
  return [...graph.keys()].filter((state) => members[state]);
}

/** The stationary law of a dense generator, whose diagonal is ignored. Transient states get 0. */
export function stationaryLaw(rates: Matrix, nameOf: (state: number) => string): number[] {
  const graph = Array.from({ length: rates.rows }, (_, state) => targetsOf(rates, state));
  closedClass(graph, nameOf); // throws unless there is just one
  return normalize(gth(rowsOf(rates)));
}

function reach(graph: Graph, start: number, seen: Uint8Array = new Uint8Array(graph.length)): Uint8Array {
  seen[start] = 1;
  const queue = [start];
  for (const state of queue) {
    for (const next of graph[state]) {
      if (!seen[next]) queue.push(next);
      seen[next] = 1;
    }
  }
  return seen;
}
