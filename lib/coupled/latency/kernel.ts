import type { CoupledParameters } from "../../core/coupled.js";
import { total } from "../../math/markov/dense.js";
import { Resolvent } from "../../math/markov/resolvent.js";
import {
  addScaled,
  type Complex,
  type ComplexArray,
  complexArray,
  exp,
  expm1,
  scaled,
  vectorTimes,
} from "../../math/numerics/complex.js";
import { rowSums } from "../../math/numerics/product.js";
import type { Round } from "../../paper/round-transform/transform.js";
import type { Cycle } from "../cycle.js";

/** Writes a row vector times S = G + G² + …, at one z, into `result`. The vector is overwritten. */
export type Sum = (vector: ComplexArray, result: ComplexArray) => void;

/**
 * From one block to the next the pool changes by the arrivals less b, with the generating function
 * G(z) = z^(−b)·K(λ(1 − z)). K is (I − F)⁻¹·C for full batches, and C·(I − F)⁻¹ for partial ones, whose package is
 * taken when the winning round starts. Either way S needs one factorization, of I − F − z^(−b)·C.
 */
export class Kernel {
  /** A cycle hardly ever leaves the pool more than this short of a package: the pause alone brings the rest. */
  readonly span: number;

  constructor(
    readonly cycle: Cycle,
    readonly parameters: CoupledParameters,
  ) {
    const inPause = parameters.arrivalRate * parameters.blockDelay;
    this.span = Math.min(parameters.batchSize, Math.ceil(parameters.batchSize - inPause + 9 * Math.sqrt(inPause)));
  }

  /** S at each z = e^log, with G damped by e^(−damping). Nothing at a real z where it diverges. */
  sums(points: readonly { log: Complex; damping: number }[], exactly = false): (Sum | undefined)[] {
    const { transform } = this.cycle;
    const places = points.map(({ log }) => scaled(expm1(log), -this.parameters.arrivalRate));
    const rounds = exactly ? places.map((s) => transform.exactly(s)) : transform.at(places);
    return points.map(({ log, damping }, i) => rounds[i] && this.sumAt(places[i], rounds[i], log, damping));
  }

  /** A log z up to which S converges, within a factor of 2 of the most. The pool's tail falls as the inverse of that z. */
  safeRadius(): number | undefined {
    const { arrivalRate } = this.parameters;
    let re = Math.min(2 / this.span, Math.log1p(this.cycle.transform.reach / arrivalRate));
    for (let halvings = 0; halvings < 60; halvings++, re /= 2) {
      if (this.sums([{ log: { re, im: 0 }, damping: 0 }])[0]) return re;
    }
    return undefined;
  }

  /**
   * Chernoff's bound on the mean number that a package leaves behind. That is at most Σ E[(change over n cycles)⁺],
   * and x⁺ ≤ z^x/(e·log z). Where the load is light it is so small that nothing need be solved.
   */
  leftBehindAtMost(): number {
    const { arrivalRate, voteRate, settleRate } = this.parameters;
    const { count } = this.cycle.committee;
    let bound = Infinity;
    for (
      let re = 16 / this.span;
      re < 200 && arrivalRate * Math.expm1(re) < Math.min(voteRate, settleRate) / 2;
      re *= 2
    ) {
      const [sum] = this.sums([{ log: { re, im: 0 }, damping: 0 }], true);
      const found = sum ? totalOf(sum, new Float64Array(count).fill(1)).re / (Math.E * re) : Infinity;
      if (!(found < bound)) break;
      bound = found;
      if (bound < 1e-40) break;
    }
    return bound;
  }

  private sumAt(s: Complex, round: Round, log: Complex, damping: number): Sum | undefined {
    const { count } = this.cycle.committee;
    const { fail, commit, lack } = this.cycle.attempt(s, round);
    const exponent = { re: -this.parameters.batchSize * log.re - damping, im: -this.parameters.batchSize * log.im };
    const step = complexArray(count * count);
    addScaled(step, exp(exponent), commit);
    addScaled(fail, { re: 1, im: 0 }, step);
    addScaled(lack, scaled(expm1(exponent), -1), { re: rowSums(commit.re, count), im: rowSums(commit.im, count) });
    const resolvent = new Resolvent(fail, lack);
    if (log.im === 0 && !resolvent.converges) return undefined;
    const isFull = this.parameters.batching === "full";
    return (vector, result) => {
      if (isFull) resolvent.solve(vector);
      vectorTimes(vector, step, result);
      if (!isFull) resolvent.solve(result);
    };
  }
}

/** weights·S·1. */
export function totalOf(sum: Sum, weights: Float64Array): Complex {
  const [vector, result] = [complexArray(weights.length), complexArray(weights.length)];
  vector.re.set(weights);
  sum(vector, result);
  return { re: total(result.re), im: total(result.im) };
}
