import { grouped } from "../../core/checks.js";
import type { CoupledParameters } from "../../core/coupled.js";
import { formatValue } from "../../core/descriptions.js";
import { MAX_BATCH_SIZE } from "../../core/parameters.js";
import { bisect } from "../../math/numerics/bisect.js";
import { valley } from "../../math/numerics/minimize.js";
import type { Estimate } from "../../math/numerics/statistics.js";
import { solveCoupled } from "../latency/solve-coupled.js";
import { simulate } from "../simulation/simulate.js";

/** A value of one parameter, with all others as given. The figures are null when no value will do. */
export interface LatencyAnswer {
  value: number | null;
  utilization: number | null;
  /** Exact. */
  meanLatency: number | null;
  /** Simulated, with its 95% interval. It is null too when a short run misses the exact mean. */
  latencyP99: Estimate | null;
  explanation: string;
}

/** A few seconds. */
const RUN = { precision: 0.02, maxEvents: 3e7 };

/** The searches go no nearer to capacity than this. */
const HIGHEST_UTILIZATION = 0.999;

export function latencyAt(
  parameters: CoupledParameters,
  name: "batchSize" | "arrivalRate",
  value: number,
  finding: string,
): LatencyAnswer {
  const network = { ...parameters, [name]: value };
  const { utilization, meanLatency } = solveCoupled(network);
  const run = simulate(network, RUN);
  // A run that fell short still counts if it found the exact mean, which shows that it met the backlogs that matter.
  const { mean, low, high } = run.meanLatency;
  const isRough = low <= meanLatency && meanLatency <= high && Math.abs(mean / meanLatency - 1) < 0.2;
  const note = isRough
    ? "The simulation stopped short of its precision, so the 99th percentile is rough."
    : "A short simulation did not converge, so there is no 99th percentile.";
  return {
    value,
    utilization,
    meanLatency,
    latencyP99: run.converged || isRough ? run.latencyP99 : null,
    explanation: run.converged ? finding : `${finding} ${note}`,
  };
}

/** Small batches queue, and large full ones wait to fill. Partial ones never wait, so there larger is never worse. */
export function leastLatency(parameters: CoupledParameters, blockRate: number): LatencyAnswer {
  const least = Math.ceil(parameters.arrivalRate / blockRate / HIGHEST_UTILIZATION);
  if (!(least <= MAX_BATCH_SIZE)) return none(`No batch size up to ${grouped(MAX_BATCH_SIZE)} carries the load.`);
  const known = new Map<number, number>();
  const latency = (size: number): number => {
    const batchSize = Math.min(Math.max(least, Math.round(size)), MAX_BATCH_SIZE);
    if (!known.has(batchSize)) known.set(batchSize, solveCoupled({ ...parameters, batchSize }).meanLatency);
    return known.get(batchSize) as number;
  };

  if (parameters.batching === "partial") {
    const isNear = (size: number): boolean => latency(size) <= 1.01 * latency(MAX_BATCH_SIZE);
    let high = 2 * least;
    while (!isNear(high)) high *= 2;
    const found = isNear(high / 2) ? least : bisect(high / 2, high, 0.005, isNear);
    const value = Math.min(Math.round(found), MAX_BATCH_SIZE);
    return latencyAt(
      parameters,
      "batchSize",
      value,
      `Larger partial batches are never slower. From ${value} on, the mean latency is within 1% of its least.`,
    );
  }
  // Filling alone takes (b − 1)/(2λ), which bounds the search.
  const most = Math.min(1 + 2 * parameters.arrivalRate * latency(2 * least), MAX_BATCH_SIZE);
  const { at } = valley(Math.log(least), Math.log(most), 0.01, (log) => latency(Math.exp(log)));
  let value = Math.round(Math.exp(at));
  // Among small sizes a step of one is more than the search's 1%.
  for (const step of value < 200 ? [-1, 1] : []) while (latency(value + step) < latency(value)) value += step;
  return latencyAt(
    parameters,
    "batchSize",
    value,
    `The mean latency is least at a batch size of ${value < 200 ? "" : "about "}${value}.`,
  );
}

/** With full batches a light load waits too, so the loads that meet a target have two ends. */
export function highestLoad(parameters: CoupledParameters, blockRate: number, target: number): LatencyAnswer {
  const capacity = parameters.batchSize * blockRate;
  if (capacity === 0) return none("No load meets the target: the network makes no blocks.");
  const latency = (utilization: number): number =>
    solveCoupled({ ...parameters, arrivalRate: utilization * capacity }).meanLatency;
  const best = valley(0, HIGHEST_UTILIZATION, 0.005, latency, (value) => value <= target);
  if (best.value > target)
    return none(
      `No load has a mean latency within ${formatValue(target)}. The least is about ${formatValue(best.value, 3)}.`,
    );

  // The share of capacity that is spare is what the latency goes by, so that is what is bisected.
  const isMet = (spare: number): boolean => latency(1 - spare) <= target;
  let low = (1 - best.at) / 2;
  while (low > 1 - HIGHEST_UTILIZATION && isMet(low)) low /= 2;
  const spare = isMet(low) ? low : bisect(low, 2 * low, 2e-4, isMet);
  const value = (1 - spare) * capacity;
  const light =
    parameters.batching === "full" && parameters.batchSize > 1
      ? " A much lighter one misses it too, waiting for its batch to fill."
      : "";
  const finding =
    spare === low
      ? `Every load up to ${formatValue(value, 4)} is carried in time, and more was not tried.`
      : `The highest load with a mean latency within ${formatValue(target)} is ${formatValue(value, 4)}.`;
  return latencyAt(parameters, "arrivalRate", value, finding + light);
}

function none(explanation: string): LatencyAnswer {
  return { value: null, utilization: null, meanLatency: null, latencyP99: null, explanation };
}
