import { bisect } from "../markov/bisect.js";
import { total } from "../markov/dense.js";
import { type Entry, sparseGenerator } from "../markov/generator.js";
import { type AbsorbingChain, absorptionTime, uniformRate } from "../markov/uniformization.js";
import { check, checkLimit, type Domain, numbers } from "../vocabulary/checks.js";
import { formatValue } from "../vocabulary/descriptions.js";
import { type SystemInput, type VotingParameters, votingParameters } from "../vocabulary/parameters.js";
import type { Occupancy } from "./occupancy.js";
import { solveByRounds } from "./rounds/solve.js";
import { kindOf } from "./rules.js";
import { StateSpace } from "./state-space.js";

export interface BlockInterval {
  /** The parameters, with defaults filled in. */
  parameters: VotingParameters;
  /** 1/r₁. It counts stalls that are too rare for `cdf` to show, however long they are. */
  mean: number;
  /** The probability that the next block comes within `time`. */
  cdf(time: number): number;
  /** The time within which this share of blocks come, for a share up to 1 − 1e-9. */
  quantile(share: number): number;
  /** `cdf` is off by at most this much at any time, rounding aside. */
  errorBound: number;
  /** The steps of uniformization taken. */
  steps: number;
}

const MAX_INTERVAL_NODES = 200;
const TOLERANCE = 1e-12;

/** Multiplications, and steps, that are worth waiting for: a few minutes' work at most. */
const MAX_WORK = 6e10;
const MAX_STEPS = 2e7;

/** An exponential tail falls to TOLERANCE in 28 means. A more regular interval needs fewer; this is a safe least. */
const MEANS_TO_COVER = 8;

const time: Domain = { allowed: "a number, 0 or more", contains: (value) => typeof value === "number" && value >= 0 };
const share: Domain = numbers("a number from 0 to 1 − 1e-9", (value) => value >= 0 && value <= 1 - 1e-9);

/**
 * The distribution of the time from one block to the next, with a package always waiting. Up to 200 nodes.
 *
 * @example
 * solveBlockInterval().cdf(5); // 0.87892…
 */
export function solveBlockInterval(input: SystemInput = {}): BlockInterval {
  const parameters = votingParameters(input);
  checkLimit("maxNodes", parameters.maxNodes, MAX_INTERVAL_NODES, "the block interval");
  const { shares } = solveByRounds(parameters);
  const blockRate = parameters.settleRate * total(shares.block);
  if (blockRate === 0) throw new RangeError("There is no block interval: with these parameters the block rate is 0.");

  const { maxNodes, missed } = sizeThatMatters(parameters, shares);
  const chain = chainToNextBlock({ ...parameters, maxNodes }, shares.block);
  const rate = uniformRate(chain.generator);
  const maxSteps = Math.min(MAX_STEPS, MAX_WORK / chain.generator.values.length);
  const law = (MEANS_TO_COVER * rate) / blockRate <= maxSteps && absorptionTime(chain, TOLERANCE, maxSteps);
  if (!law) {
    throw new RangeError(
      `The block interval is too stiff to finish: events come at rates up to ${formatValue(rate, 3)}, while blocks ` +
        `are ${formatValue(1 / blockRate, 3)} apart on average, and the longest gaps need more than the ` +
        `${Math.floor(maxSteps)} steps allowed at this size.`,
    );
  }
  return {
    parameters,
    mean: 1 / blockRate,
    cdf(value: number): number {
      check("time", value, time);
      return law.cdf(value);
    },
    quantile(value: number): number {
      check("share", value, share);
      return value === 0 ? 0 : bisect(0, law.horizon, 1e-13, (candidate) => law.cdf(candidate) >= value);
    },
    errorBound: law.leftover + missed,
    steps: law.steps,
  };
}

/**
 * Sizes that are all but never reached would cost states and, with per-node clocks, set the pace. An interval differs
 * for their absence only if it starts there or a join leads there, and `missed` bounds the chance of that.
 */
function sizeThatMatters(
  { minNodes, maxNodes, joinRate, settleRate }: VotingParameters,
  { voting, block, orphan }: Occupancy["shares"],
): { maxNodes: number; missed: number } {
  const blockRate = settleRate * total(block);
  let kept = { maxNodes, missed: 0 };
  for (let n = maxNodes - 1; n >= minNodes; n--) {
    const entries = joinRate * (voting[n] + block[n] + orphan[n]) + settleRate * total(block.subarray(n + 1));
    if (entries / blockRate > TOLERANCE / 100) break;
    kept = { maxNodes: n, missed: entries / blockRate };
  }
  return kept;
}

/** The voting chain from just after a block, in (n, 0, 0) as often as blocks settle at n, until the next settles. */
function chainToNextBlock(parameters: VotingParameters, blockShares: Float64Array): AbsorbingChain {
  const space = new StateSpace(parameters);
  const start = new Float64Array(space.size);
  const allBlocks = total(blockShares);
  for (let n = parameters.minNodes; n <= parameters.maxNodes; n++) {
    start[space.indexOf({ n, m: 0, k: 0 })] = blockShares[n] / allBlocks;
  }

  const exitRates = Float64Array.from(space.states(), (state) =>
    kindOf(parameters, state) === "block" ? parameters.settleRate : 0,
  );
  function* moves(): Generator<Entry[]> {
    for (const state of space.states()) {
      const isBlock = kindOf(parameters, state) === "block";
      const kept = space.transitions(state).filter(({ event }) => !(isBlock && event === "settle"));
      yield kept.map(({ to, rate }) => [to, rate]);
    }
  }
  return { generator: sparseGenerator(moves(), exitRates), exitRates, start };
}
