import { type Distribution, distributionOf } from "../../markov/distribution.js";
import { asGiven, type CoupledInput, coupledParameters, type Timers } from "../../vocabulary/coupled.js";
import { formatValue } from "../../vocabulary/descriptions.js";
import type { VotingParameters } from "../../vocabulary/parameters.js";
import { Cycle, checkCommitteeSize, hasTimers, type TimedNetwork, underBacklog, withoutTimers } from "../cycle.js";
import { type Sizes, sizesThatMatter } from "../rounds/committee.js";
import { RoundTransform } from "../rounds/transform.js";
import { type IntervalLaw, intervalByTransform } from "./by-transform.js";
import { intervalByWalk, walkCost } from "./by-walk.js";

export interface BlockInterval extends Distribution {
  /** The parameters, with defaults filled in. */
  parameters: VotingParameters & Partial<Timers>;
  /** One over the block rate. It counts stalls that are too rare for `cdf` to show, however long they are. */
  mean: number;
  /** `cdf` is off by at most this much at any time. */
  errorBound: number;
  /** The steps of uniformization, or the terms of the series, that it took. */
  steps: number;
}

/** Multiplications, and steps, that are worth a walk. */
const MAX_WORK = 3e10;
const MAX_STEPS = 2e7;

/** An exponential tail is spent in 30 means. A more regular interval needs fewer; 8 is a safe least. */
const [USUAL_MEANS, FEWEST_MEANS] = [30, 8];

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

/** The walk's cost grows with the stiffness, and the series' with its square root. */
function cheapestLaw(parameters: TimedNetwork, sizes: Sizes, blockRate: number): IntervalLaw {
  const trimmed = { ...withoutTimers(parameters), maxNodes: sizes.highest };
  const { steps, work } = walkCost(trimmed, blockRate);
  const canWalk =
    !hasTimers(parameters) && sizes.highest <= 200 && FEWEST_MEANS * steps < Math.min(MAX_STEPS, MAX_WORK / work);
  const seriesWork = 1e8 + 600 * RoundTransform.of(parameters, sizes).pass.work;
  if (canWalk && USUAL_MEANS * steps * work < seriesWork) return intervalByWalk(trimmed);
  const law = intervalByTransform(new Cycle(parameters, sizes));
  if (law && law.errorBound < (canWalk ? 1e-10 : 1e-7)) return law;
  if (canWalk) return intervalByWalk(trimmed);
  const cause = law
    ? `events come at rates up to ${formatValue(steps * blockRate, 3)}`
    : "thousands of timeouts can follow each other";
  throw new RangeError(
    `The block interval is too stiff to finish: ${cause}, while blocks are ${formatValue(1 / blockRate, 3)} apart on average.`,
  );
}
