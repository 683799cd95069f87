import { dot, sojournTimes, total } from "../../math/markov/dense.js";
import { indexOfLargest } from "../../math/markov/sparse/chain.js";
import { complexArray, exp, expm1, over, scaled } from "../../math/numerics/complex.js";
import { gmres } from "../../math/numerics/gmres.js";
import { Matrix } from "../../math/numerics/ml-matrix.cjs";
import { identity, plus, product } from "../../math/numerics/product.js";
import { stationaryOfRows } from "../cycle.js";
import { type Drift, doubled, driftToArrival } from "../drift.js";
import type { Contour } from "./contour.js";
import type { Kernel } from "./kernel.js";

/** The pool as packages are taken from it, by the committee's size, for one cycle. */
export interface Backlog {
  /** Q(1): the packages taken. With partial batches, one for each round. */
  taken: Float64Array;
  /** Q′(1): the transactions that they leave behind. */
  leftBehind: Float64Array;
  /** The time spent waiting for a package to fill. */
  waiting: Float64Array;
}

const MAX_STEPS = 400;

/**
 * The boundary equations of the pool, X′ = (X − b)⁺ + arrivals.
 *
 * Let M_k be the weight of being k short of a package, Q(z) the generating function of what a package leaves behind,
 * and V the committee's drift between two arrivals (I for partial batches, which never wait). Then
 *
 *     Q·(I − G) = U = Σ M_k·(V^k − z^(−k)),   so   Q = U + U·S.
 *
 * Q has no negative powers, so M_k is the coefficient of z^(−k) in U·S. Q(1) and Q′(1) are Cauchy integrals of it.
 *
 * Under slow churn those equations barely tie the sizes together, and the quadrature's error would choose their
 * weights. But at z = 1 the first one is a balance of small flows that are known to full relative accuracy. So the
 * gap between Q(1) and the solution of that balance is added to them, which also fixes the scale.
 */
export class Boundary {
  private readonly count: number;
  /** The drift over 1, 2, 4, … arrivals, with V − I in place of V. Empty when the committee does not wait. */
  private readonly waits: Drift[] = [];
  /** Q(1) if the committee did not drift while it waits, and the change for a unit of drift into each size. */
  readonly usual: Float64Array;
  private readonly response: Float64Array;

  constructor(private readonly kernel: Kernel) {
    const { cycle, parameters } = kernel;
    const { count } = cycle.committee;
    this.count = count;
    this.response = new Float64Array(count * count);
    this.usual = cycle.starts.map((share) => share / dot(cycle.starts, cycle.success));
    if (parameters.batching === "partial") return;

    const rows = Array.from({ length: count }, (_, i) => [
      ...product(cycle.withRetries(new Float64Array(count).fill(1, i, i + 1)), cycle.commit, count),
    ]);
    this.usual = stationaryOfRows(Float64Array.from(rows.flat()), count);
    const heaviest = indexOfLargest(this.usual);
    const others = [...rows.keys()].filter((i) => i !== heaviest);
    if (count > 1) {
      const visits = sojournTimes(
        new Matrix(rows).selection(others, others),
        others.map((i) => rows[i][heaviest]),
      );
      for (const [a, i] of others.entries())
        for (const [b, j] of others.entries()) this.response[i * count + j] = visits.get(a, b);
    }
    let wait = driftToArrival(cycle.committee, parameters.arrivalRate);
    for (let arrivals = 1; arrivals <= 4 * kernel.span; arrivals *= 2, wait = doubled(wait)) {
      const move = plus(
        wait.move,
        identity(count).map((one, at) => one * wait.move[at]),
        -1,
      );
      for (let i = 0; i < count; i++) move[i * count + i] = -total(move.subarray(i * count, (i + 1) * count));
      this.waits.push({ move, time: wait.time });
    }
  }

  /** Nothing if the iteration does not converge. */
  solve({ nodes, shortfalls }: Contour, spare: number): Backlog | undefined {
    const { count } = this;
    const { at, weights } = shortfalls;
    // Rows and columns by node come in pairs, a real part and an imaginary one.
    const [toNodes, toShortfalls] = [
      new Float64Array(2 * nodes.length * at.length),
      new Float64Array(2 * nodes.length * at.length),
    ];
    const cauchy = new Float64Array(4 * nodes.length);
    for (const [j, { log, weight }] of nodes.entries()) {
      for (let i = 0; i < at.length; i++) {
        const fall = expm1(scaled(log, -at[i]));
        const rise = over({ re: weight, im: 0 }, { re: 1 + fall.re, im: fall.im });
        toNodes[2 * j * at.length + i] = -weights[i] * fall.re;
        toNodes[(2 * j + 1) * at.length + i] = -weights[i] * fall.im;
        toShortfalls[2 * (i * nodes.length + j)] = rise.re;
        toShortfalls[2 * (i * nodes.length + j) + 1] = -rise.im;
      }
      const first = over(scaled(exp(log), weight), expm1(log));
      const second = over(first, expm1(log));
      cauchy.set([first.re, -first.im], 2 * j);
      cauchy.set([second.re, -second.im], 2 * (nodes.length + j));
    }

    const [vector, result] = [complexArray(count), complexArray(count)];
    const follow = (short: Float64Array): Backlog & { next: Float64Array; balanced: Float64Array } => {
      const { filled, drifted, waiting } = this.fill(short, shortfalls);
      const values = product(toNodes, short, at.length);
      for (let j = 0, row = 0; j < nodes.length; j++, row += 2 * count) {
        for (let n = 0; n < count; n++) {
          vector.re[n] = values[row + n] + drifted[n];
          vector.im[n] = values[row + count + n];
        }
        nodes[j].sum(vector, result);
        values.set(result.re, row);
        values.set(result.im, row + count);
      }
      const moments = product(cauchy, values, 2 * nodes.length);
      const shift = product(drifted, this.response, count);
      return {
        next: product(toShortfalls, values, 2 * nodes.length),
        taken: plus(filled, moments.subarray(0, count)),
        leftBehind: moments.subarray(count),
        balanced: plus(shift, this.usual, -total(shift)),
        waiting,
      };
    };
    // It is the equations of the largest shortfalls that depend on the others, so they carry the gap.
    const { span } = this.kernel;
    const shape = Float64Array.from(
      at,
      (k) => (spare / span) * Math.exp((-4 * (at[at.length - 1] - k) ** 2) / span ** 2),
    );
    const short = gmres(
      (trial) => {
        const { next, taken, balanced } = follow(trial);
        return plus(plus(trial, next, -1), product(shape, plus(taken, balanced, -1), 1));
      },
      product(shape, this.usual, 1),
      1e-12,
      MAX_STEPS,
    );
    if (!short) return undefined;
    const { taken, leftBehind } = follow(short);
    return { taken, leftBehind, waiting: this.fill(short, shortfalls, true).waiting };
  }

  /** Σ M_k·V^k and Σ M_k·(V^k − I) by Horner's rule, and the time that the waits take. */
  private fill(
    short: Float64Array,
    { at, weights }: Contour["shortfalls"],
    isTimed = false,
  ): Record<"filled" | "drifted" | "waiting", Float64Array> {
    const { count, waits } = this;
    const [filled, drifted, waiting, change] = [0, 1, 2, 3].map(() => new Float64Array(count));
    const addProduct = (sum: Float64Array, matrix: Float64Array): void => {
      for (let from = 0, cell = 0; from < count; from++) {
        const weight = filled[from];
        for (let to = 0; to < count; to++) sum[to] += weight * matrix[cell++];
      }
    };
    for (let i = at.length - 1; i >= 0; i--) {
      for (let n = 0; n < count; n++) filled[n] += weights[i] * short[i * count + n];
      for (let gap = at[i] - (at[i - 1] ?? 0), j = 0; gap > 0 && waits.length > 0; gap >>= 1, j++) {
        if (gap % 2 === 0) continue;
        if (isTimed) addProduct(waiting, waits[j].time);
        addProduct(change.fill(0), waits[j].move);
        for (let n = 0; n < count; n++) {
          filled[n] += change[n];
          drifted[n] += change[n];
        }
      }
    }
    return { filled, drifted, waiting };
  }
}
