import { total } from "../markov/dense.js";
import { type Distribution, distributionOf } from "../markov/distribution.js";
import type { Entry } from "../markov/generator.js";
import { type Chain, chainOf } from "../markov/sparse/chain.js";
import { Passage } from "../markov/sparse/passage.js";
import { checkLimit } from "../vocabulary/checks.js";
import { type SystemInput, type VotingParameters, votingParameters } from "../vocabulary/parameters.js";
import type { Occupancy } from "./occupancy.js";
import { solveByRounds } from "./rounds/solve.js";
import { kindOf } from "./rules.js";
import { StateSpace } from "./state-space.js";

export interface BlockInterval extends Distribution {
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
  const { chain, start } = chainToNextBlock({ ...parameters, maxNodes }, shares.block);
  const passage = new Passage(chain, start, 1 / blockRate);
  passage.cdf(Infinity);
  return {
    parameters,
    mean: 1 / blockRate,
    ...distributionOf((time) => passage.cdf(time), 1 / blockRate),
    errorBound: TOLERANCE + missed,
    steps: passage.steps,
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
function chainToNextBlock(
  parameters: VotingParameters,
  blockShares: Float64Array,
): { chain: Chain; start: Float64Array } {
  const space = new StateSpace(parameters);
  const start = new Float64Array(space.size + 2);
  const allBlocks = total(blockShares);
  for (let n = parameters.minNodes; n <= parameters.maxNodes; n++) {
    start[space.indexOf({ n, m: 0, k: 0 })] = blockShares[n] / allBlocks;
  }

  const moves = Array.from(space.states(), (state) => {
    const isBlock = kindOf(parameters, state) === "block";
    return space
      .transitions(state)
      .map(({ event, to, rate }): Entry => [isBlock && event === "settle" ? space.size + 1 : to, rate]);
  });
  return { chain: chainOf([...moves, [], []]), start };
}
