import type { Matrix } from "../numerics/ml-matrix.cjs";
import { closedClass, type Graph, graphOf } from "./components.js";
import { rowsOf } from "./dense.js";
import { gth } from "./gth.js";
import { normalize } from "./wide.js";

/** The moves of a dense generator whose rates exceed `least`. */
export function movesOf(rates: Matrix, least = 0): Graph {
  return graphOf(rowsOf(rates).map((row) => [...row.keys()].filter((to) => row[to] > least)));
}

/** The stationary law of a dense generator, whose diagonal is ignored. Transient states get 0. */
export function stationaryLaw(rates: Matrix, nameOf: (state: number) => string): number[] {
  closedClass(movesOf(rates), nameOf); // throws unless there is just one
  return normalize(gth(rowsOf(rates)));
}
