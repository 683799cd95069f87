import { checkOptions, flag, grouped, positive, shares } from "../../core/checks.js";
import {
  asGiven,
  type CoupledInput,
  type CoupledParameters,
  coupledParameters,
  type Timers,
} from "../../core/coupled.js";
import { formatValue } from "../../core/descriptions.js";
import { MAX_BATCH_SIZE, PARAMETERS, type SystemParameters } from "../../core/parameters.js";
import { bisect } from "../../math/numerics/bisect.js";
import { checkCommitteeSize, hasTimers, underBacklog } from "../cycle.js";
import { type Elasticities, elasticities, LEAST_BLOCK_RATE } from "./elasticities.js";
import { highestLoad, type LatencyAnswer, latencyAt, leastLatency } from "./latency.js";
import { scanSizes } from "./size-scan.js";

export interface PlanOptions {
  /** The highest share of capacity to use: above 0 and at most 1. By default 0.8. */
  targetUtilization?: number;
  /** The largest `maxNodes` to try. By default 300, or 100 with both timers and churn, or `maxNodes` if that is more. */
  searchLimit?: number;
  /** Also find the batch size with the least mean latency. It takes some 15 exact solves and two simulations. */
  latency?: boolean;
  /** Also find the highest load whose mean latency is at most this. It implies `latency`. */
  targetLatency?: number;
}

/** The best value of one parameter, with all others as given. */
export interface PlanAnswer {
  /** Whether some, every or no value in the range searched carries the load. */
  outcome: "some" | "every" | "none";
  /** The smallest or largest value that does, and the utilization there; null when none does. */
  value: number | null;
  utilization: number | null;
  /** The answer in words, with the range searched. */
  explanation: string;
}

export interface Plan {
  /** The parameters, with defaults filled in. */
  parameters: SystemParameters & Partial<Timers>;
  targetUtilization: number;
  /** The smallest. */
  batchSize: PlanAnswer;
  /** The smallest. */
  approvalProbability: PlanAnswer;
  /** The largest. */
  maxNodes: PlanAnswer;
  /** Of capacity, at the given parameters; null when there is no capacity. */
  elasticities: Elasticities | null;
  /** With `latency`: the batch size with the least mean latency, and what the smallest one above would give. */
  leastLatency?: LatencyAnswer;
  smallestBatchLatency?: LatencyAnswer;
  /** With `targetLatency`: the highest arrival rate that meets it. */
  highestLoad?: LatencyAnswer;
}

interface Goal {
  parameters: CoupledParameters;
  /** The utilization at this block rate and batch size. */
  utilization(blockRate: number, batchSize?: number): number;
  carries(blockRate: number, batchSize?: number): boolean;
}

const PROBABILITY_STEPS = 40;

/**
 * What it takes to carry `arrivalRate` within a target utilization, changing one parameter at a time. Capacity is
 * not monotone in p or in `maxNodes`, so both are scanned before any bisection.
 *
 * @example
 * plan({ arrivalRate: 100 }, { targetUtilization: 0.8 }).batchSize.value; // 353
 */
export function plan(input: CoupledInput = {}, options: PlanOptions = {}): Plan {
  const parameters = coupledParameters(input);
  checkOptions(options, {
    targetUtilization: shares("a number above 0 and at most 1", (value) => value > 0 && value <= 1),
    searchLimit: PARAMETERS.maxNodes.domain,
    latency: flag,
    targetLatency: positive,
  });
  const isCostly = hasTimers(parameters) && parameters.leaveRate > 0;
  const {
    targetUtilization = 0.8,
    searchLimit = Math.max(isCostly ? 100 : 300, parameters.maxNodes),
    targetLatency,
  } = options;
  const { latency = targetLatency !== undefined } = options;
  if (isCostly)
    checkCommitteeSize({ ...parameters, maxNodes: Math.max(searchLimit, parameters.maxNodes) }, "a plan with timers");
  if (latency) checkCommitteeSize(parameters, "the exact latency");
  if (searchLimit < parameters.minNodes) {
    throw new RangeError(`searchLimit must be at least minNodes (${parameters.minNodes}); got ${searchLimit}.`);
  }
  const goal: Goal = {
    parameters,
    utilization: (blockRate, batchSize = parameters.batchSize) => parameters.arrivalRate / (batchSize * blockRate),
    carries(blockRate, batchSize) {
      const utilization = goal.utilization(blockRate, batchSize);
      return utilization <= targetUtilization && utilization < 1;
    },
  };
  const { blockRate } = underBacklog(parameters);
  const batchSize = smallestBatchSize(goal, blockRate, targetUtilization);
  return {
    parameters: asGiven(parameters, input),
    targetUtilization,
    batchSize,
    approvalProbability: smallestApproval(goal),
    maxNodes: largestCommittee(goal, searchLimit),
    elasticities: blockRate > LEAST_BLOCK_RATE ? elasticities(parameters) : null,
    ...(latency && { leastLatency: leastLatency(parameters, blockRate) }),
    ...(latency &&
      batchSize.value && {
        smallestBatchLatency: latencyAt(
          parameters,
          "batchSize",
          batchSize.value,
          `The smallest batch size within ${formatValue(100 * targetUtilization)}% of capacity.`,
        ),
      }),
    ...(targetLatency && { highestLoad: highestLoad(parameters, blockRate, targetLatency) }),
  };
}

function none(explanation: string): PlanAnswer {
  return { outcome: "none", value: null, utilization: null, explanation };
}

function smallestBatchSize({ parameters, utilization, carries }: Goal, blockRate: number, target: number): PlanAnswer {
  const estimate = Math.ceil(parameters.arrivalRate / (target * blockRate));
  const value = [estimate - 1, estimate, estimate + 1].find(
    (size) => size <= MAX_BATCH_SIZE && carries(blockRate, size),
  );
  if (value === undefined) return none(`No batch size up to ${grouped(MAX_BATCH_SIZE)} carries the load.`);
  return {
    outcome: value === 1 ? "every" : "some",
    value,
    utilization: utilization(blockRate, value),
    explanation: value === 1 ? "Every batch size carries the load." : `Batches of ${value} or more carry the load.`,
  };
}

function smallestApproval({ parameters, utilization, carries }: Goal): PlanAnswer {
  const blockRateAt = (approvalProbability: number): number =>
    underBacklog({ ...parameters, approvalProbability }).blockRate;
  for (let step = 1; step <= PROBABILITY_STEPS; step++) {
    if (!carries(blockRateAt(step / PROBABILITY_STEPS))) continue;
    const value = bisect((step - 1) / PROBABILITY_STEPS, step / PROBABILITY_STEPS, 1e-9, (p) =>
      carries(blockRateAt(p)),
    );
    return {
      outcome: "some", // p = 0 never does
      value,
      utilization: utilization(blockRateAt(value)),
      explanation: `The smallest approval probability that carries the load is ${formatValue(value)}.`,
    };
  }
  return none("No approval probability carries the load, not even 1.");
}

function largestCommittee({ parameters, utilization, carries }: Goal, searchLimit: number): PlanAnswer {
  const { blockRates, levelsOff } = scanSizes(parameters, searchLimit, carries);
  const sizes = [...blockRates.keys()].sort((a, b) => a - b);
  const carriesAt = (size: number): boolean => carries(blockRates.get(size) ?? 0);
  const last = sizes[sizes.length - 1];
  const subject = parameters.joinRate === 0 ? "fixed committee size" : "maxNodes";
  const searched = `${subject} from ${sizes[0]} ${levelsOff ? "up" : `to ${last}`}`;
  const beyond = levelsOff ? `Capacity levels off by ${last} nodes.` : "Larger ones were not tried.";

  const largest = sizes.findLast(carriesAt);
  if (largest === undefined) return none(`No ${searched} carries the load. ${beyond}`);
  const value = largest === last ? searchLimit : largest;
  const answer = { value, utilization: utilization(blockRates.get(largest) ?? 0) };
  const failure = sizes.findLast((size) => size < largest && !carriesAt(size));
  if (largest === last && failure === undefined) {
    return { outcome: "every", ...answer, explanation: `Every ${searched} carries the load. ${beyond}` };
  }
  const finding =
    largest === last
      ? `A ${subject} of ${value}, the search limit, still carries the load. ${beyond}`
      : `The largest ${searched} that carries the load is ${value}.`;
  const caveat = failure === undefined ? "" : ` Not every smaller one does: ${failure} does not.`;
  return { outcome: "some", ...answer, explanation: finding + caveat };
}
