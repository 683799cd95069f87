import { asGiven, type CoupledInput, coupledParameters, type Timers } from "../../core/coupled.js";
import type { VotingParameters } from "../../core/parameters.js";
import { type Distribution, distributionOf } from "../../math/markov/distribution.js";
import { largest } from "../../math/markov/sparse/chain.js";
import { EULER_ERROR } from "../../math/numerics/euler-inversion.js";
import { type Sizes, sizesThatMatter } from "../../paper/round-transform/committee.js";
import { RoundTransform } from "../../paper/round-transform/transform.js";
import { Cycle, checkCommitteeSize, hasTimers, type TimedNetwork, underBacklog, withoutTimers } from "../cycle.js";
import { type IntervalLaw, intervalByTransform, intervalTimeByTime } from "./by-transform.js";
import { intervalByWalk, walkCost } from "./by-walk.js";

export interface BlockInterval extends Distribution {
  /** The parameters, with defaults filled in. */
  parameters: VotingParameters & Partial<Timers>;
  /** One over the block rate. It counts stalls that are too rare for `cdf` to show, however long they are. */
  mean: number;
  /** `cdf` is off by at most this much at any time. */
  errorBound: number;
  /** The steps of uniformization, or the terms of the series, that it took; 0 when each time is worked out by itself. */
  steps: number;
}

/** Multiplications, and steps, that are worth a walk. */
const MAX_WORK = 5e9;
const MAX_STEPS = 2e7;

/** An exponential tail is spent in this many means. */
const TAIL = 30;

/**
 * The distribution of the time from one block to the next, with a package always waiting or with partial batches.
 * Up to 200 nodes, or 2,500 if none leave.
 *
 * @example
 * solveBlockInterval().cdf(5); // 0.87892…
 */
export function solveBlockInterval(input: CoupledInput = {}): BlockInterval {
  const { arrivalRate: _arrivalRate, batchSize: _batchSize, ...parameters } = coupledParameters(input);
  checkCommitteeSize(parameters, "the block interval");
  const sizes = sizesThatMatter(parameters, hasTimers(parameters), 1e-14);
  const { blockRate } = underBacklog(parameters);
  if (blockRate === 0) throw new RangeError("There is no block interval: with these parameters the block rate is 0.");
  const { cdf, errorBound, steps } = cheapestLaw(parameters, sizes, blockRate);
  return {
    parameters: asGiven(parameters, input),
    mean: 1 / blockRate,
    ...distributionOf(cdf, 1 / blockRate),
    errorBound: errorBound + 2 * sizes.missed,
    steps,
  };
}

/** The walk's cost grows with the stiffness, and the series' with its square root. The last resort's does not. */
function cheapestLaw(parameters: TimedNetwork, sizes: Sizes, blockRate: number): IntervalLaw {
  const trimmed = { ...withoutTimers(parameters), maxNodes: sizes.highest };
  const { steps, work } = walkCost(trimmed, blockRate);
  const walk = (stepsNeeded: number, maxWork: number): IntervalLaw | undefined =>
    !hasTimers(parameters) && sizes.highest <= 200 && stepsNeeded < Math.min(MAX_STEPS, maxWork / work)
      ? intervalByWalk(trimmed, 2 * maxWork)
      : undefined;
  const short = walk(TAIL * steps, 1e8 + 600 * RoundTransform.of(parameters, sizes).pass.work);
  if (short) return short;

  const cycle = new Cycle(parameters, sizes);
  const series = intervalByTransform(cycle);
  if (series && series.errorBound < 1e-10) return series;
  const longestStall = largest(cycle.duration) * blockRate;
  const law =
    walk(TAIL * steps * Math.max(1, longestStall), MAX_WORK) ??
    (series && series.errorBound < EULER_ERROR ? series : intervalTimeByTime(cycle));
  if (law) return law;
  throw new RangeError("The block interval is too stiff to finish: too many timeouts can follow each other.");
}
