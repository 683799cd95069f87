import type { VotingParameters } from "../../core/parameters.js";
import { total } from "../../math/markov/dense.js";
import { normalize, times as scale, wide } from "../../math/markov/wide.js";
import { type Complex, type ComplexArray, over, scaled } from "../../math/numerics/complex.js";
import { solveByRounds } from "../rounds/solve.js";
import { runningClocks } from "../rules.js";

/** The committee sizes that are kept. */
export interface Sizes {
  lowest: number;
  highest: number;
  /** A bound on the chance that one block interval meets any other. */
  missed: number;
}

/**
 * The size of the committee while nobody has voted: a birth–death chain with generator B. Vectors and matrices of the
 * coupled system go by these sizes, from the lowest, stalled ones included.
 */
export class Committee {
  readonly count: number;
  readonly lowest: number;
  readonly highest: number;
  readonly joins: Float64Array;
  readonly departures: Float64Array;
  /** The rate of the first vote. */
  readonly votes: Float64Array;

  constructor(
    readonly parameters: VotingParameters,
    { lowest, highest }: Sizes,
  ) {
    const { minNodes, joinRate, leaveRate, voteRate } = parameters;
    [this.lowest, this.highest, this.count] = [lowest, highest, highest - lowest + 1];
    this.joins = this.bySize((n) => (n < highest ? joinRate : 0));
    this.departures = this.bySize((n) => (n > lowest ? leaveRate * runningClocks(parameters, n) : 0));
    this.votes = this.bySize((n) => (n >= minNodes ? voteRate * runningClocks(parameters, n) : 0));
  }

  bySize(value: (n: number) => number): Float64Array {
    return Float64Array.from({ length: this.count }, (_, i) => value(this.lowest + i));
  }

  /**
   * Overwrites a matrix with (s + diag(exits) − B)⁻¹ times it. Pivots are sums of outflows.
   *
   * @returns false if, at a real s below 0, the chain lingers so long that the integral diverges.
   */
  resolve(s: Complex, exits: Float64Array, { re, im }: ComplexArray): boolean {
    const { count, joins, departures } = this;
    const width = re.length / count;
    const add = (row: number, from: number, keep: Complex, take: Complex): void => {
      for (let at = row * width, other = from * width, end = at + width; at < end; at++, other++) {
        const a = re[at];
        re[at] = keep.re * a - keep.im * im[at] + take.re * re[other] - take.im * im[other];
        im[at] = keep.re * im[at] + keep.im * a + take.re * im[other] + take.im * re[other];
      }
    };
    const inverses: Complex[] = [];
    let lost: Complex = { re: 0, im: 0 };
    for (let i = 0; i < count; i++) {
      const loss = { re: s.re + exits[i] + departures[i] * lost.re, im: s.im + departures[i] * lost.im };
      const pivot = { re: loss.re + joins[i], im: loss.im };
      if (!(pivot.re > 0) && s.im === 0) return false;
      inverses.push(over({ re: 1, im: 0 }, pivot));
      lost = over(loss, pivot);
      add(i, Math.max(i - 1, 0), inverses[i], scaled(inverses[i], departures[i]));
    }
    for (let i = count - 2; i >= 0; i--) add(i, i + 1, { re: 1, im: 0 }, scaled(inverses[i], joins[i]));
    return true;
  }
}

/**
 * Leaves out the sizes that are all but never reached. They would cost time and, with per-node clocks, set the pace.
 * Nodes that have voted cannot leave, so the committee is largest under a backlog, and smallest when it only drifts.
 *
 * @param drifts whether there are times without votes: waits for a package, pauses or timeouts.
 */
export function sizesThatMatter(parameters: VotingParameters, drifts: boolean, tolerance: number): Sizes {
  const { minNodes, maxNodes, joinRate, leaveRate, settleRate } = parameters;
  if (leaveRate === 0) return { lowest: maxNodes, highest: maxNodes, missed: 0 };
  const { stalled, voting, block, orphan } = solveByRounds(parameters).shares;
  const blockRate = settleRate * total(block);
  const busy = stalled.map((share, n) => share + voting[n] + block[n] + orphan[n]);
  const weights = [wide(1)];
  for (let n = 1; n <= maxNodes; n++)
    weights.push(scale(weights[n - 1], joinRate / (leaveRate * runningClocks(parameters, n))));
  const smallest = drifts ? Float64Array.from(normalize(weights)) : busy;

  // An interval differs for their absence only if it starts there, or crosses over, as often as joins cross that step.
  const beyond = (shares: Float64Array): number => (total(shares) * (joinRate + settleRate)) / blockRate;
  const above = (n: number): number => (n < maxNodes ? beyond(busy.subarray(n)) : 0);
  const below = (n: number): number => (n > 0 ? beyond(smallest.subarray(0, n)) : 0);
  let [lowest, highest] = [0, maxNodes];
  while (highest > minNodes && above(highest - 1) < tolerance) highest--;
  while (lowest < highest && below(lowest + 1) < tolerance) lowest++;
  return { lowest, highest, missed: above(highest) + below(lowest) };
}
