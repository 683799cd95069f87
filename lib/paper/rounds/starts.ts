import { timesPowerOfTwo, type Wide, wide } from "../../math/markov/wide.js";
import type { Aggregate } from "./aggregate.js";
import type { Pass } from "./pass.js";
import { LIFT, type RoundTables } from "./round-tables.js";

/** Round starts, ready for a pass. Size n is measured in a unit of its own, 2^exponents[n]. */
export interface Starts {
  weights: Float64Array;
  exponents: Float64Array;
  /** The unit at n + 1 over the unit at n. */
  step: Float64Array;
}

/**
 * One unit usually serves all sizes, since a size that underflows does not matter. But stalls multiply the time at
 * the lowest size by `stallWeight`, which can be 1e500. The sizes below the commonest then get smaller units, by up
 * to that factor, so that the path to the lowest size keeps its digits.
 */
export function scaled(round: RoundTables, startWeights: readonly Wide[], stallWeight: Wide): Starts {
  const { lowest, highest } = round;
  const top = startWeights.reduce((most, { exponent }) => Math.max(most, exponent), -Infinity);
  const smallestUnit = Math.min(0, -stallWeight.exponent);
  const starts = { weights: round.bySize(), exponents: round.bySize(), step: round.bySize().fill(1) };
  let unit = smallestUnit;
  for (let n = lowest; n <= highest; n++) {
    const { mantissa, exponent } = startWeights[n - lowest];
    unit = Math.max(unit, exponent - top);
    starts.exponents[n] = unit;
    starts.weights[n] = timesPowerOfTwo(mantissa * LIFT, exponent - top - unit);
    if (n > lowest) starts.step[n - 1] = timesPowerOfTwo(1, unit - starts.exponents[n - 1]);
  }
  return starts;
}

/** Better starts from the aggregate as it was last solved. */
export function corrected(round: RoundTables, pass: Pass, aggregate: Aggregate, starts: Starts): Starts {
  const { lowest, highest } = round;
  const netFlowUp = new Float64Array(highest - lowest + 1);
  for (let n = lowest; n < highest; n++) netFlowUp[n + 1 - lowest] = pass.joins(n) - pass.departures[n + 1];
  const change = aggregate.correction(netFlowUp);
  const weights = starts.weights.map((weight, n) => {
    const better = weight + change[n - lowest];
    return better > 0 && better < Infinity ? better : weight;
  });
  return { weights, exponents: starts.exponents, step: starts.step };
}

/**
 * Where the rounds of the last pass settled: a plain power step. It is the last resort, for sizes that are reached by
 * leaps too rare for the aggregate's doubles but not for the pass, which has a unit for each size.
 */
export function nextStarts(
  { lowest, highest, settle }: RoundTables,
  { block, orphan }: Pass,
  { exponents }: Starts,
): Wide[] {
  const settled = (n: number): Wide => wide(settle * (block[n] + orphan[n]), exponents[n]);
  return Array.from({ length: highest - lowest + 1 }, (_, i) => settled(lowest + i));
}
