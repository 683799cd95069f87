import { ratio, sum, times, timesPowerOfTwo, type Wide, wide } from "../../markov/wide.js";
import type { VotingParameters } from "../../vocabulary/parameters.js";
import { emptyShares, type Occupancy } from "../occupancy.js";
import { runningClocks } from "../rules.js";
import { StateSpace } from "../state-space.js";
import { Aggregate } from "./aggregate.js";
import { Pass } from "./pass.js";
import { LIFT, Round } from "./round.js";

const MAX_PASSES = 60;

/** Below a residual of NEAR, and while each pass cuts it by GOOD_GAIN, the aggregate need not be built again. */
const NEAR = 1e-2;
const GOOD_GAIN = 5;

/** Smaller flows are compared with this rather than with each other: their last digits may have underflowed. */
const NEGLIGIBLE = LIFT * 1e-280;

/** Round starts, ready for a pass. Size n is measured in a unit of its own, 2^exponents[n]. */
interface Starts {
  weights: Float64Array;
  exponents: Float64Array;
  /** The unit at n + 1 over the unit at n. */
  step: Float64Array;
}

/**
 * Solves the voting chain round by round, by iterative aggregation: a {@link Pass} over all states gives the share
 * of decided time at each (n, j), and the {@link Aggregate} chain turns those shares into better round starts. It
 * ends when the pass itself finds the flows in balance, so a fault in the aggregation could not give a wrong answer.
 */
export function solveByRounds(
  parameters: VotingParameters,
  { stationary = false, maxPasses = MAX_PASSES }: { stationary?: boolean; maxPasses?: number } = {},
): Occupancy {
  const round = new Round(parameters);
  const pass = new Pass(round);
  const aggregate = new Aggregate(round);
  const stalls = stallWeights(parameters);
  // Rounding gathers over the layers of a pass.
  const tolerance = 1e-13 + 1e-15 * round.highest;

  let starts = scaled(round, new Array<Wide>(round.highest - round.lowest + 1).fill(wide(1)), sum(stalls));
  let previousResidual = 0;
  let mayCorrect = true;
  let corrects = false;
  for (let passes = 1; ; passes++) {
    pass.run(starts.weights, starts.step);
    const residual = imbalance(round, pass, starts);
    if (residual <= tolerance) return { ...occupancy(parameters, round, pass, starts, stalls, stationary), residual };
    if (passes >= maxPasses) {
      throw new Error(`The method "rounds" did not converge in ${passes} passes; the residual is ${residual}.`);
    }
    // A correction subtracts. Once one has done harm, as it can in steep tails, only fresh aggregates are used.
    if (corrects && residual > previousResidual) mayCorrect = false;
    const inOneUnit = starts.exponents[round.lowest] === 0;
    corrects = mayCorrect && inOneUnit && residual < Math.min(NEAR, previousResidual / GOOD_GAIN);
    starts = corrects
      ? corrected(round, pass, aggregate, starts)
      : scaled(
          round,
          passes < MAX_PASSES / 2 ? aggregate.starts(pass.decidedShare) : nextStarts(round, pass, starts),
          sum(stalls),
        );
    previousResidual = residual;
  }
}

/** Better starts from the aggregate as it was last solved. */
function corrected(round: Round, pass: Pass, aggregate: Aggregate, starts: Starts): Starts {
  const { lowest, highest } = round;
  const netFlowUp = new Float64Array(highest - lowest + 1);
  for (let n = lowest; n < highest; n++) netFlowUp[n + 1 - lowest] = joinsAt(round, pass, n) - pass.departures[n + 1];
  const change = aggregate.correction(netFlowUp);
  const weights = starts.weights.map((weight, n) => {
    const better = weight + change[n - lowest];
    return better > 0 && better < Infinity ? better : weight;
  });
  return { ...starts, weights };
}

/**
 * Where the rounds of the last pass settled: a plain power step. It is the last resort, for sizes that are reached by
 * leaps too rare for the aggregate's doubles but not for the pass, which has a unit for each size.
 */
function nextStarts({ lowest, highest, settle }: Round, { block, orphan }: Pass, { exponents }: Starts): Wide[] {
  const settled = (n: number): Wide => wide(settle * (block[n] + orphan[n]), exponents[n]);
  return Array.from({ length: highest - lowest + 1 }, (_, i) => settled(lowest + i));
}

function joinsAt({ join }: Round, { block, orphan, voting }: Pass, n: number): number {
  return join[n] * (block[n] + orphan[n] + voting[n]);
}

/** The time in each stalled state for a unit of time in (minNodes, 0, 0): a birth–death tail. */
function stallWeights(parameters: VotingParameters): Wide[] {
  const { minNodes, joinRate, leaveRate } = parameters;
  if (leaveRate === 0) return [];
  const weights = [wide(1)];
  for (let n = minNodes; n > 0; n--) {
    weights.push(times(weights[minNodes - n], (leaveRate / joinRate) * runningClocks(parameters, n)));
  }
  return weights.slice(1).reverse();
}

/**
 * One unit usually serves all sizes, since a size that underflows does not matter. But stalls multiply the time at
 * the lowest size by `stallWeight`, which can be 1e500. The sizes below the commonest then get smaller units, by up
 * to that factor, so that the path to the lowest size keeps its digits.
 */
function scaled(round: Round, startWeights: readonly Wide[], stallWeight: Wide): Starts {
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

/**
 * The worst relative imbalance, over all sizes, between rounds that start and rounds that settle there, and between
 * joins and departures across each step. The first is blind when churn is slow, the second when it is fast.
 */
function imbalance(round: Round, pass: Pass, { weights, step }: Starts): number {
  const gap = (a: number, b: number): number => Math.abs(a - b) / Math.max(a, b, NEGLIGIBLE);
  let worst = 0;
  for (let n = round.lowest; n <= round.highest; n++) {
    const settlements = round.settle * (pass.block[n] + pass.orphan[n]);
    const departures = pass.departures[n + 1] * step[n];
    worst = Math.max(worst, gap(weights[n], settlements), gap(joinsAt(round, pass, n), departures));
  }
  return worst;
}

/** Turns the times of the last pass into shares of all time, stalls included. */
function occupancy(
  parameters: VotingParameters,
  round: Round,
  pass: Pass,
  { weights, exponents, step }: Starts,
  stalls: readonly Wide[],
  withStationary: boolean,
): Omit<Occupancy, "residual"> {
  const { lowest, highest } = round;
  const brink = wide(pass.brink, exponents[lowest]);
  const stalled = stalls.map(({ mantissa, exponent }) => wide(mantissa * brink.mantissa, exponent + brink.exponent));
  const active = Array.from(pass.voting, (time, n) => wide(time + pass.block[n] + pass.orphan[n], exponents[n]));
  const allTime = sum([...stalled, ...active]);
  const shareOf = (time: number, n: number): number => ratio(wide(time, exponents[n]), allTime);

  const shares = emptyShares(highest);
  shares.stalled.set(stalled.map((time) => ratio(time, allTime)));
  for (const kind of ["voting", "block", "orphan"] as const) {
    for (let n = lowest; n <= highest; n++) shares[kind][n] = shareOf(pass[kind][n], n);
  }
  if (!withStationary) return { shares };

  const space = new StateSpace(parameters);
  const stationary = new Float64Array(space.size);
  stationary.set(shares.stalled.subarray(0, stalls.length));
  new Pass(round, (n, m, k, time) => {
    stationary[space.indexOf({ n, m, k })] = shareOf(time, n);
  }).run(weights, step);
  return { shares, stationary };
}
