import { solveVoting } from "../../paper/solve-voting.js";
import { hasTimers, type TimedNetwork, underBacklog, withoutTimers } from "../cycle.js";

export interface SizeScan {
  /** r₁ for each `maxNodes` that was solved. */
  blockRates: Map<number, number>;
  /** Whether the scan ended because a higher bound makes no difference. */
  levelsOff: boolean;
}

/** This many sizes from `minNodes` up are all tried; beyond them the gaps grow by GROWTH. */
const DENSE_SIZES = 100;
const GROWTH = 1.2;

/**
 * Solves enough values of `maxNodes`, up to `limit`, to know the largest whose block rate is good enough.
 *
 * The quorum rounds differently for each remainder of n/3, so r₁ is a sawtooth of three smooth curves. Past the
 * first sizes each curve is sampled at growing gaps, and its last crossing is then found by bisection.
 * A fixed committee moves both bounds together.
 */
export function scanSizes(parameters: TimedNetwork, limit: number, good: (blockRate: number) => boolean): SizeScan {
  const { minNodes, joinRate } = parameters;
  const blockRates = new Map<number, number>();
  let levelsOff = false;
  const isGood = (maxNodes: number): boolean => {
    const network = { ...parameters, maxNodes, minNodes: joinRate === 0 ? maxNodes : minNodes };
    const solution = solveVoting(withoutTimers(network));
    const { blockRate } = hasTimers(network) ? underBacklog(network) : solution;
    blockRates.set(maxNodes, blockRate);
    // Fewer than one block interval in 1e14 sees a join turned away, and the top size is not where the weight is.
    const atTop = solution.nodeDistribution[maxNodes];
    levelsOff ||= joinRate * atTop < 1e-14 * solution.blockRate && atTop < 1e-14 * (1 - solution.stalledProbability);
    return good(blockRate);
  };

  const lastGood: (number | undefined)[] = [undefined, undefined, undefined];
  for (const size of sizesToTry(minNodes, limit)) {
    if (isGood(size)) lastGood[size % 3] = size;
    if (levelsOff) break;
  }
  const tried = [...blockRates.keys()];
  for (let low of lastGood.filter((size) => size !== undefined)) {
    let high = tried.find((size) => size > low && (size - low) % 3 === 0) ?? low;
    while (high - low > 3) {
      const middle = low + 3 * Math.floor((high - low) / 6);
      if (isGood(middle)) low = middle;
      else high = middle;
    }
  }
  return { blockRates, levelsOff };
}

/** Ascending, and in runs of three once there are gaps. */
function sizesToTry(minNodes: number, limit: number): number[] {
  const sizes: number[] = [];
  for (let size = minNodes; size <= limit; size++) {
    sizes.push(size);
    if (sizes.length >= DENSE_SIZES && sizes.length % 3 === 0) {
      size = Math.max(size, Math.min(Math.floor(size * GROWTH), limit - 3));
    }
  }
  return sizes;
}
