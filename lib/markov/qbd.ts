import { check, checkKeys, checkOptions, grouped, integers, oneOf, positive } from "../vocabulary/checks.js";
import { checkLevel, type Level, type MatrixLike, toLevel, toMatrix } from "./blocks.js";
import { stationaryLaw } from "./classes.js";
import { dot, leftMultiply, multiply, sojournTimes, total } from "./dense.js";
import { Matrix, solve } from "./ml-matrix.cjs";

/** The n × n blocks of every level above 0. Level 0 has the same `up`. */
export interface QbdBlocks extends Required<Level> {
  /** Level 0's local block, n × n. By default `local + down`: a move down from level 0 stays there. */
  boundary?: MatrixLike;
}

export interface QbdOptions {
  /** `"reduction"` (the default) converges quadratically. `"iteration"` is the paper's, and is slow near saturation. */
  method?: "reduction" | "iteration";
  /** ε, 1e-12 by default. The iteration stops at ‖R′ − R‖∞ < ε; the reduction when G lacks less than ε in each row. */
  tolerance?: number;
  /** The solver throws after this many steps: 100 for the reduction and 100,000 for the iteration by default. */
  maxIterations?: number;
}

export interface QbdSolution {
  /** The minimal non-negative solution of up + R·local + R²·down = 0. */
  R: Matrix;
  method: "reduction" | "iteration";
  iterations: number;
  /** ‖up + R·local + R²·down‖∞, relative to ‖local‖∞. */
  residual: number;
  /** The mean rates of moving up and down, far from level 0. */
  drift: { up: number; down: number };
  meanLevel: number;
  /** The stationary probabilities of level k's states: π₀·Rᵏ. */
  level(k: number): number[];
}

type Blocks = Required<Level<Matrix>>;
type Converged = { R: Matrix; iterations: number } | undefined;

/**
 * Solves an infinite, level-independent quasi-birth-and-death process in matrix-geometric form (Theorems 2 and 3 of
 * the paper). Throws when the drift is not downwards. Cost: O(n³) a step.
 *
 * @example
 * solveQbd({ down: [[2]], local: [[-3]], up: [[1]] }).meanLevel; // 1, the M/M/1 queue at load 1/2
 */
export function solveQbd(input: QbdBlocks, options: QbdOptions = {}): QbdSolution {
  checkOptions(options, {
    method: oneOf(["reduction", "iteration"]),
    tolerance: positive,
    maxIterations: integers(1, 1e9),
  });
  const { method = "reduction", tolerance = 1e-12, maxIterations = method === "reduction" ? 100 : 100_000 } = options;
  const { boundary, ...blocks } = checkedBlocks(input);
  const { down, local, up } = blocks;
  const drift = downwardDrift(blocks);

  const converged = (method === "reduction" ? reduce : iterate)(blocks, tolerance, maxIterations);
  if (!converged) throw new Error(`The ${method} for R did not converge in ${grouped(maxIterations)} steps.`);
  const { R, iterations } = converged;

  const returns = multiply(R, down);
  const shape = stationaryLaw(Matrix.add(boundary, returns), (state) => `state ${state} of level 0`);
  const mass = solve(Matrix.eye(R.rows).sub(R), Matrix.ones(R.rows, 1)); // Σ Rᵏ·e
  const moment = solve(Matrix.eye(R.rows).sub(R), R.mmul(mass)); // Σ k·Rᵏ·e
  const scale = dot(shape, mass.getColumn(0));
  if (!(scale > 0 && scale < Infinity)) throw new RangeError("The chain is too near to instability to be solved.");

  return {
    R,
    method,
    iterations,
    residual: norm(multiply(R, returns.add(local)).add(up)) / norm(local),
    drift,
    meanLevel: dot(shape, moment.getColumn(0)) / scale,
    level(k: number): number[] {
      check("level", k, integers(0, Number.MAX_SAFE_INTEGER));
      const reached = k > R.rows ? leftMultiply(shape, R.mpow(k)) : repeatedly(shape, R, k);
      return reached.map((value) => value / scale);
    },
  };
}

function checkedBlocks(input: QbdBlocks): Blocks & { boundary: Matrix } {
  checkKeys("block", input, ["down", "local", "up", "boundary"]);
  const [down, local, up] = (["down", "local", "up"] as const).map((name) => toMatrix(name, input[name]));
  checkLevel("blocks", { down, local, up }, local.rows, local.rows);
  if (!input.boundary) return { down, local, up, boundary: Matrix.add(local, down) };
  const first = toLevel("boundary", { local: input.boundary, up });
  checkLevel("boundary", first, undefined, local.rows);
  return { down, local, up, boundary: first.local };
}

/** Neuts' mean-drift condition. */
function downwardDrift({ down, local, up }: Blocks): QbdSolution["drift"] {
  const phases = stationaryLaw(Matrix.add(down, local).add(up), (state) => `phase ${state}`);
  const drift = { up: dot(phases, up.sum("row")), down: dot(phases, down.sum("row")) };
  // Equal drifts may differ by rounding.
  if (drift.up >= drift.down * (1 - 1e-14)) {
    throw new RangeError(
      `The chain is unstable and has no stationary law: its drift up (${drift.up}) is not below its drift down (${drift.down}).`,
    );
  }
  return drift;
}

/** The paper's R′ = (R²·A₂ + A₀)·(−A₁)⁻¹, from R = 0. */
function iterate({ down, local, up }: Blocks, tolerance: number, maxIterations: number): Converged {
  const sojourn = sojournTimes(local, Matrix.add(down, up).sum("row"));
  let R = Matrix.zeros(local.rows, local.rows);
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const next = multiply(multiply(R, multiply(R, down)).add(up), sojourn);
    if (norm(R.sub(next)) < tolerance) return { R: next, iterations };
    R = next;
  }
  return undefined;
}

/** Latouche and Ramaswami's logarithmic reduction: step i watches the chain on every 2^i-th level only. */
function reduce({ down, local, up }: Blocks, tolerance: number, maxIterations: number): Converged {
  const nextMove = (stay: Matrix, fall: Matrix, rise: Matrix): Matrix[] => {
    const sojourn = sojournTimes(stay, Matrix.add(fall, rise).sum("row"));
    return [multiply(sojourn, fall), multiply(sojourn, rise)];
  };
  let [fall, rise] = nextMove(local, down, up);
  const G = fall.clone();
  let escaped = rise; // the paths that G does not count yet
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const stay = multiply(fall, rise).add(multiply(rise, fall));
    [fall, rise] = nextMove(stay, multiply(fall, fall), multiply(rise, rise));
    G.add(multiply(escaped, fall));
    escaped = multiply(escaped, rise);
    if (norm(escaped) < tolerance) {
      return { R: multiply(up, sojournTimes(multiply(up, G).add(local), down.sum("row"))), iterations };
    }
  }
  return undefined;
}

function repeatedly(vector: number[], matrix: Matrix, count: number): number[] {
  let product = vector;
  for (let i = 0; i < count; i++) product = leftMultiply(product, matrix);
  return product;
}

/** The largest absolute row sum. */
function norm(matrix: Matrix): number {
  return Math.max(...matrix.to2DArray().map((row) => total(row.map(Math.abs))));
}
