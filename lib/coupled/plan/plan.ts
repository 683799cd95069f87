import { bisect } from "../../numerics/bisect.js";
import { checkOptions, grouped, shares } from "../../vocabulary/checks.js";
import { formatValue } from "../../vocabulary/descriptions.js";
import {
  MAX_BATCH_SIZE,
  PARAMETERS,
  type SystemInput,
  type SystemParameters,
  systemParameters,
} from "../../vocabulary/parameters.js";
import { solveVoting } from "../../voting/solve-voting.js";
import { type Elasticities, elasticities, LEAST_BLOCK_RATE } from "./elasticities.js";
import { scanSizes } from "./size-scan.js";

export interface PlanOptions {
  /** The highest share of capacity to use: above 0 and at most 1. By default 0.8. */
  targetUtilization?: number;
  /** The largest `maxNodes` to try. By default 300, or the given `maxNodes` if that is more. */
  searchLimit?: number;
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
  parameters: SystemParameters;
  targetUtilization: number;
  /** The smallest. */
  batchSize: PlanAnswer;
  /** The smallest. */
  approvalProbability: PlanAnswer;
  /** The largest. */
  maxNodes: PlanAnswer;
  /** Of capacity, at the given parameters; null when there is no capacity. */
  elasticities: Elasticities | null;
}

interface Goal {
  parameters: SystemParameters;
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
export function plan(input: SystemInput = {}, options: PlanOptions = {}): Plan {
  const parameters = systemParameters(input);
  checkOptions(options, {
    targetUtilization: shares("a number above 0 and at most 1", (value) => value > 0 && value <= 1),
    searchLimit: PARAMETERS.maxNodes.domain,
  });
  const { targetUtilization = 0.8, searchLimit = Math.max(300, parameters.maxNodes) } = options;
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
  const { blockRate } = solveVoting(parameters);
  return {
    parameters,
    targetUtilization,
    batchSize: smallestBatchSize(goal, blockRate, targetUtilization),
    approvalProbability: smallestApproval(goal),
    maxNodes: largestCommittee(goal, searchLimit),
    elasticities: blockRate > LEAST_BLOCK_RATE ? elasticities(parameters) : null,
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
    solveVoting({ ...parameters, approvalProbability }).blockRate;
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
