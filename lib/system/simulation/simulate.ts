import { checkOptions, fraction, grouped, integers, oneOf } from "../../vocabulary/checks.js";
import { formatValue } from "../../vocabulary/measures.js";
import { type SystemInput, type SystemParameters, systemParameters } from "../../vocabulary/parameters.js";
import { solveSystem } from "../solve-system.js";
import { verdict } from "../verdict.js";
import { Batch } from "./batch.js";
import { BatchMeans, type Estimate, FEWEST_BATCHES } from "./batch-means.js";
import { Trajectory } from "./trajectory.js";

export interface SimulationOptions {
  /** A whole number below 2³²; 1 by default. The same seed gives the same result. */
  seed?: number;
  /** `"coupled"` (the default): votes wait for a full package. `"saturated"`: a package is always waiting. */
  mode?: "coupled" | "saturated";
  /** The relative half-width to aim for; 0.01 by default. */
  precision?: number;
  /** The run stops short after this many events; 200 million by default. */
  maxEvents?: number;
}

export interface SimulationRun {
  /** The parameters, with defaults filled in. */
  parameters: SystemParameters;
  seed: number;
  /** False when the run stopped short, or was not made. */
  converged: boolean;
  /** How the run ended, in words. */
  message: string;
  events: number;
  simulatedTime: number;
  /** The part of `simulatedTime` that was discarded. */
  warmUpTime: number;
}

export interface CoupledSimulation extends SimulationRun {
  /** λ is at or above capacity. Nothing is simulated then, and the pool and the latencies are infinite. */
  overloaded: boolean;
  committedThroughput: Estimate;
  /** The share of time with less than a package in the pool. */
  idleProbability: Estimate;
  /** Transactions not yet in a block, the package under vote included. */
  meanPoolSize: Estimate;
  /** From a transaction's arrival to the pegging of its block. */
  meanLatency: Estimate;
  latencyP50: Estimate;
  latencyP95: Estimate;
  latencyP99: Estimate;
}

export interface SaturatedSimulation extends SimulationRun {
  blockRate: Estimate;
  orphanRate: Estimate;
  meanNodes: Estimate;
}

type Settings = Required<SimulationOptions>;

/** In blocks or rounds. Shorter batches have means too skewed for a t interval. */
const LEAST_BATCH_LENGTH = 32;

/**
 * Simulates the coupled system, which the paper's queue approximates, until the 95% intervals are narrow enough.
 *
 * @example
 * simulate({ arrivalRate: 10 }, { seed: 1 }).meanLatency; // { mean, low, high }, about 10.3
 */
export function simulate(input?: SystemInput, options?: SimulationOptions & { mode?: "coupled" }): CoupledSimulation;
export function simulate(input: SystemInput, options: SimulationOptions & { mode: "saturated" }): SaturatedSimulation;
export function simulate(input: SystemInput, options: SimulationOptions): CoupledSimulation | SaturatedSimulation;
export function simulate(
  input: SystemInput = {},
  options: SimulationOptions = {},
): CoupledSimulation | SaturatedSimulation {
  const parameters = systemParameters(input);
  checkOptions(options, {
    seed: integers(0, 2 ** 32 - 1),
    mode: oneOf(["coupled", "saturated"]),
    precision: fraction,
    maxEvents: integers(1, 1e12),
  });
  const { seed = 1, mode = "coupled", precision = 0.01, maxEvents = 2e8 } = options;
  const settings = { seed, mode, precision, maxEvents };
  return mode === "coupled" ? simulateCoupled(parameters, settings) : simulateSaturated(parameters, settings);
}

function simulateCoupled(parameters: SystemParameters, settings: Settings): CoupledSimulation {
  const { arrivalRate, batchSize } = parameters;
  const exact = solveSystem(parameters);
  if (exact.utilization >= 1) {
    const certain = (value: number): Estimate => ({ mean: value, low: value, high: value });
    return {
      parameters,
      seed: settings.seed,
      converged: false,
      message: verdict(exact, arrivalRate),
      events: 0,
      simulatedTime: 0,
      warmUpTime: 0,
      overloaded: true,
      committedThroughput: certain(exact.capacity),
      idleProbability: certain(0),
      meanPoolSize: certain(Infinity),
      meanLatency: certain(Infinity),
      latencyP50: certain(Infinity),
      latencyP95: certain(Infinity),
      latencyP99: certain(Infinity),
    };
  }

  const averages = (means: BatchMeans) => ({
    committedThroughput: means.ratio("blocks", "time", batchSize),
    idleProbability: means.ratio("idleTime", "time", 1, 1),
    meanPoolSize: means.ratio("latency", "time", batchSize), // the area under the pool is the sum of the latencies
    meanLatency: means.ratio("latency", "blocks"),
  });
  const typicalLatency = (batchSize - 1) / (2 * arrivalRate) + 1 / exact.blockRate;
  const { means, run } = runUntilPrecise(parameters, settings, typicalLatency, (sofar) => {
    if (!sofar.forgets("latency", "latencySquared", "blocks")) return Infinity;
    const { idleProbability, ...others } = averages(sofar);
    return Math.max(halfWidth(idleProbability), ...Object.values(others).map((each) => halfWidth(each) / each.mean));
  });
  const [latencyP50, latencyP95, latencyP99] = means.latencyQuantiles([0.5, 0.95, 0.99]);
  return { ...run, overloaded: false, ...averages(means), latencyP50, latencyP95, latencyP99 };
}

function simulateSaturated(parameters: SystemParameters, settings: Settings): SaturatedSimulation {
  const rates = (means: BatchMeans): Estimate[] =>
    (["blocks", "orphans"] as const).map((outcome) =>
      // An outcome that was never seen has no spread to measure, and gets the rule of three.
      means.sum(outcome) > 0 ? means.ratio(outcome, "time") : { mean: 0, low: 0, high: 3 / means.sum("time") },
    );
  const { means, run } = runUntilPrecise(parameters, settings, 1, (sofar) => {
    const [blocks, orphans] = rates(sofar);
    const tenth = (blocks.mean + orphans.mean) / 10; // so that a rare outcome does not hold up the run
    return Math.max(...[blocks, orphans].map((rate) => halfWidth(rate) / Math.max(rate.mean, tenth)));
  });
  const [blockRate, orphanRate] = rates(means);
  return { ...run, blockRate, orphanRate, meanNodes: means.ratio("nodeTime", "time", 1, parameters.maxNodes) };
}

function halfWidth({ low, high }: Estimate): number {
  return (high - low) / 2;
}

/**
 * Extends one run, merging its batches in pairs whenever they reach 64, so that memory is fixed and the warm-up grows
 * with the run. It looks twice per doubling, and stops at the second good look in a row: stopping at the first
 * would favour intervals that are narrow by luck.
 *
 * @param precisionOf the precision reached, or infinity while the batches are too short to tell.
 */
function runUntilPrecise(
  parameters: SystemParameters,
  { seed, mode, precision, maxEvents }: Settings,
  typicalLatency: number,
  precisionOf: (means: BatchMeans) => number,
): { means: BatchMeans; run: SimulationRun } {
  const trajectory = new Trajectory(parameters, mode, seed);
  const committeeMoves = parameters.leaveRate > 0;
  let batches: Batch[] = [];
  let length = 1;
  const reachedBy = (means: BatchMeans): number => {
    const drifts = committeeMoves && !means.forgets("nodeTime", "nodeSquaredTime", "time");
    return length < LEAST_BATCH_LENGTH || drifts ? Infinity : precisionOf(means);
  };

  let goodLooks = 0;
  while (goodLooks < 2) {
    const batch = new Batch(typicalLatency);
    let filled = 0;
    while (filled < length && trajectory.advance(batch, maxEvents)) filled++;
    if (filled < length) break;
    batches.push(batch);
    if (batches.length < 1.5 * FEWEST_BATCHES || batches.length % (FEWEST_BATCHES / 2) !== 0) continue;
    const isGood = reachedBy(new BatchMeans(batches, typicalLatency)) <= precision;
    goodLooks = isGood ? goodLooks + 1 : 0;
    if (goodLooks < 2 && batches.length === 2 * FEWEST_BATCHES) {
      batches = batches.flatMap((first, i, all) => (i % 2 === 0 ? [first.absorb(all[i + 1])] : []));
      length *= 2;
    }
  }
  if (batches.length < 2) {
    throw new RangeError(`maxEvents is too small: ${grouped(maxEvents)} events gave too few blocks for any estimate.`);
  }

  const means = new BatchMeans(batches, typicalLatency);
  const { events, time } = trajectory;
  const reached = reachedBy(means);
  const converged = reached <= precision;
  const message = ending(converged, reached, precision, events);
  return {
    means,
    run: { parameters, seed, converged, message, events, simulatedTime: time, warmUpTime: means.warmUp },
  };
}

function ending(converged: boolean, reached: number, precision: number, events: number): string {
  const percent = (share: number): string => `${formatValue(100 * share, 2)}%`;
  if (converged) return `Reached ${percent(reached)} precision after ${grouped(events)} events.`;
  const shortfall =
    reached < Infinity
      ? `the precision is ${percent(reached)}, where ${percent(precision)} was asked for`
      : "the committee or the backlog drifts too slowly for a run this short, so the intervals may be too narrow";
  return `Stopped short at the cap of ${grouped(events)} events: ${shortfall}.`;
}
