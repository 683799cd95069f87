import { checkOptions, oneOf } from "../../core/checks.js";
import {
  asGiven,
  type CoupledInput,
  type CoupledParameters,
  coupledParameters,
  RUN_SETTINGS,
} from "../../core/coupled.js";
import { mapValues } from "../../core/descriptions.js";
import { completed } from "../../core/inputs.js";
import { verdict } from "../../core/verdict.js";
import type { Estimate } from "../../math/numerics/statistics.js";
import { underBacklog } from "../cycle.js";
import type { BatchMeans } from "./batch-means.js";
import { runUntilPrecise, type Settings, type SimulationOptions, type SimulationRun } from "./run.js";

export interface CoupledSimulation extends SimulationRun {
  /** λ is at or above capacity. Nothing is simulated then, and the pool and the latencies are infinite. */
  overloaded: boolean;
  /** λ over the capacity, exactly. */
  utilization: number;
  committedThroughput: Estimate;
  /** The share of time spent waiting for a package. */
  idleProbability: Estimate;
  /** Transactions not yet in a block, the package under vote included. */
  meanPoolSize: Estimate;
  /** From a transaction's arrival to the pegging of its block. */
  meanLatency: Estimate;
  latencyP50: Estimate;
  latencyP95: Estimate;
  latencyP99: Estimate;
  /** Of the network under this load, idle times included. Those of `solveVoting` assume a package always waiting. */
  stalledProbability: Estimate;
  meanNodes: Estimate;
}

export interface SaturatedSimulation extends SimulationRun {
  blockRate: Estimate;
  orphanRate: Estimate;
  meanNodes: Estimate;
}

/**
 * Simulates the coupled system, which the paper's queue approximates, until the 95% intervals are narrow enough.
 *
 * @example
 * simulate({ arrivalRate: 10 }, { seed: 1 }).meanLatency; // { mean, low, high }, about 10.3
 */
export function simulate(input?: CoupledInput, options?: SimulationOptions & { mode?: "coupled" }): CoupledSimulation;
export function simulate(input: CoupledInput, options: SimulationOptions & { mode: "saturated" }): SaturatedSimulation;
export function simulate(input: CoupledInput, options: SimulationOptions): CoupledSimulation | SaturatedSimulation;
export function simulate(
  input: CoupledInput = {},
  options: SimulationOptions = {},
): CoupledSimulation | SaturatedSimulation {
  const parameters = coupledParameters(input);
  checkOptions(options, {
    mode: oneOf(["coupled", "saturated"]),
    ...mapValues(RUN_SETTINGS, ({ domain }) => domain),
  } as never);
  const { mode = "coupled", ...given } = options;
  const settings = { mode, ...completed<Omit<Settings, "mode">>({ parameters: RUN_SETTINGS, shorthands: {} }, given) };
  const result = mode === "coupled" ? simulateCoupled(parameters, settings) : simulateSaturated(parameters, settings);
  return { ...result, parameters: asGiven(parameters, input) };
}

function simulateCoupled(parameters: CoupledParameters, settings: Settings): CoupledSimulation {
  const { arrivalRate, batchSize } = parameters;
  const exact = underBacklog(parameters);
  const capacity = batchSize * exact.blockRate;
  const utilization = arrivalRate / capacity;
  if (utilization >= 1) {
    const certain = (value: number): Estimate => ({ mean: value, low: value, high: value });
    return {
      parameters,
      seed: settings.seed,
      converged: false,
      message: verdict({ utilization, capacity }, arrivalRate),
      events: 0,
      simulatedTime: 0,
      warmUpTime: 0,
      overloaded: true,
      utilization,
      committedThroughput: certain(capacity),
      idleProbability: certain(0),
      meanPoolSize: certain(Infinity),
      meanLatency: certain(Infinity),
      latencyP50: certain(Infinity),
      latencyP95: certain(Infinity),
      latencyP99: certain(Infinity),
      stalledProbability: certain(exact.stalledProbability),
      meanNodes: certain(exact.meanNodes),
    };
  }

  const averages = (means: BatchMeans) => ({
    committedThroughput: means.ratio("packages", "time", batchSize),
    idleProbability: means.ratio("idleTime", "time", 1, 1),
    meanPoolSize: means.ratio("latency", "time", batchSize), // the area under the pool is the sum of the latencies
    meanLatency: means.ratio("latency", "packages"),
  });
  const typicalLatency =
    (parameters.batching === "full" ? (batchSize - 1) / (2 * arrivalRate) : 0) + 1 / exact.blockRate;
  const { means, run } = runUntilPrecise(parameters, settings, typicalLatency, (sofar) => {
    if (!sofar.forgets("latency", "latencySquared", "packages")) return Infinity;
    const { idleProbability, ...others } = averages(sofar);
    return Math.max(halfWidth(idleProbability), ...Object.values(others).map((each) => halfWidth(each) / each.mean));
  });
  const [latencyP50, latencyP95, latencyP99] = means.latencyQuantiles([0.5, 0.95, 0.99]);
  const stalledProbability = means.ratio("stalledTime", "time", 1, 1);
  // Where stalls can happen but none did, the rule of three bounds them, as if each lasted one block.
  if (means.sum("stalledTime") === 0 && parameters.leaveRate > 0)
    stalledProbability.high = Math.min(1, 3 / means.sum("blocks"));
  const meanNodes = means.ratio("nodeTime", "time", 1, parameters.maxNodes);
  return {
    ...run,
    overloaded: false,
    utilization,
    ...averages(means),
    latencyP50,
    latencyP95,
    latencyP99,
    stalledProbability,
    meanNodes,
  };
}

function simulateSaturated(parameters: CoupledParameters, settings: Settings): SaturatedSimulation {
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
