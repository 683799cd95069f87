import { total } from "./dense.js";
import type { SparseGenerator } from "./generator.js";

/** A chain that ends at some time T. A row of `generator` sums to minus its entry of `exitRates`. */
export interface AbsorbingChain {
  generator: SparseGenerator;
  exitRates: Float64Array;
  start: Float64Array;
}

export interface AbsorptionTime {
  /** P(T ≤ time), short of the truth by at most `leftover`. */
  cdf(time: number): number;
  /** The probability that had not been absorbed at the last step. */
  leftover: number;
  steps: number;
  /** A time by which `cdf` has reached its last value. */
  horizon: number;
}

/** Poisson weights below this share of the largest are dropped. */
const POISSON_CUTOFF = 1e-30;

/** Smaller probabilities are flushed, to keep subnormal numbers out of the loop. */
const TINY = 1e-200;

/** The fastest rate of leaving a state. */
export function uniformRate({ values }: SparseGenerator): number {
  return values.reduce((fastest, value) => Math.max(fastest, -value), 0);
}

/**
 * The law of the time to absorption, by Jensen's uniformization. At the rate Λ of the fastest state the chain takes
 * steps of P = I + Q/Λ, so P(T ≤ t) = Σ Poisson(k; Λt)·P(absorbed within k steps). All terms are positive, and what
 * is cut off is known. The steps are taken once; each `cdf` then costs O(√(Λt)).
 *
 * @returns nothing when more than `tolerance` is still unabsorbed after `maxSteps`.
 */
export function absorptionTime(chain: AbsorbingChain, tolerance: number, maxSteps: number): AbsorptionTime | undefined {
  const rate = uniformRate(chain.generator);
  const walk = new UniformizedWalk(chain, rate);
  const absorbedBy = [0];
  let leftover = total(chain.start);
  while (leftover > tolerance) {
    if (absorbedBy.length > maxSteps) return undefined;
    const [absorbed, remaining] = walk.step();
    absorbedBy.push(absorbedBy[absorbedBy.length - 1] + absorbed);
    leftover = remaining;
  }

  const steps = absorbedBy.length - 1;
  const horizon = (steps + 15 * Math.sqrt(steps) + 100) / rate;
  const cdf = (time: number): number =>
    Math.min(
      poissonMean(rate * Math.min(time, horizon), (k) => absorbedBy[Math.min(k, steps)]),
      1,
    );
  return { cdf, leftover, steps, horizon };
}

/** E[f(K)] for a Poisson K. The weights grow outwards from the mode, since e^(−mean) may underflow. */
function poissonMean(mean: number, f: (k: number) => number): number {
  const mode = Math.floor(mean);
  let weights = 0;
  let sum = 0;
  for (let k = mode, weight = 1; weight > POISSON_CUTOFF; weight *= mean / ++k) {
    weights += weight;
    sum += weight * f(k);
  }
  for (let k = mode - 1, weight = mode / mean; weight > POISSON_CUTOFF; weight *= k-- / mean) {
    weights += weight;
    sum += weight * f(k);
  }
  return sum / weights;
}

/** A distribution that takes steps of P. P is stored by columns, so that a step gathers and never scatters. */
class UniformizedWalk {
  private readonly columnStarts: Int32Array;
  private readonly sources: Int32Array;
  private readonly chances: Float64Array;
  private readonly exitChances: Float64Array;
  private current: Float64Array;
  private next: Float64Array;

  constructor({ generator: { size, rowStarts, columns, values }, exitRates, start }: AbsorbingChain, rate: number) {
    this.columnStarts = new Int32Array(size + 1);
    for (const column of columns) this.columnStarts[column + 1]++;
    for (let column = 0; column < size; column++) this.columnStarts[column + 1] += this.columnStarts[column];
    this.sources = new Int32Array(columns.length);
    this.chances = new Float64Array(columns.length);
    const free = this.columnStarts.slice();
    for (let row = 0; row < size; row++) {
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
        const slot = free[columns[at]]++;
        this.sources[slot] = row;
        this.chances[slot] = (values[at] + (columns[at] === row ? rate : 0)) / rate;
      }
    }
    this.exitChances = exitRates.map((exitRate) => exitRate / rate);
    this.current = start.slice();
    this.next = new Float64Array(size);
  }

  step(): [absorbed: number, remaining: number] {
    const { columnStarts, sources, chances, exitChances, current, next } = this;
    let absorbed = 0;
    let remaining = 0;
    for (let state = 0, at = 0; state < next.length; state++) {
      let mass = 0;
      for (const end = columnStarts[state + 1]; at < end; at++) mass += current[sources[at]] * chances[at];
      next[state] = mass > TINY ? mass : 0;
      remaining += mass;
      absorbed += current[state] * exitChances[state];
    }
    this.current = next;
    this.next = current;
    return [absorbed, remaining];
  }
}
