import { formatValue } from "../../core/descriptions.js";
import { MAX_BATCH_SIZE } from "../../core/parameters.js";
import { reportProgress } from "../../core/progress.js";
import { bisect, bisectSmooth } from "../../math/numerics/bisect.js";
import { valley } from "../../math/numerics/minimize.js";
import type { Estimate } from "../../math/numerics/statistics.js";
import { type IsEnough, solveUnderLoad } from "../latency/solve-coupled.js";
import { TooFewBlocks } from "../simulation/run.js";
import { type LoadSimulation, simulateSystem } from "../simulation/simulate.js";
import type { System } from "../system.js";
import { smallestBatchSize } from "./batch-size.js";

/** A value of one parameter, with all others as given. The figures are null when no value will do. */
export interface LatencyAnswer {
  /** The batch size or the arrival rate that was found. */
  value: number | null;
  /** The share of capacity in use there. */
  utilization: number | null;
  /** Exact. */
  meanLatency: number | null;
  /** Simulated, with its 95% interval. It is null too when a short run misses the exact mean. */
  latencyP99: Estimate | null;
  /** The answer in words. */
  explanation: string;
}

/** A few seconds. */
const RUN = { precision: 0.02, maxEvents: 3e7 };

/** The searches go no nearer to capacity than this, and no nearer to an idle network than this. */
const HIGHEST_UTILIZATION = 0.999;
const LOWEST_UTILIZATION = 1e-7;

/** Below this batch size, a step of one is about as large as the search's 1%. */
const ONE_BY_ONE = 200;

/** A valley is located to 1%, where its sides have risen by about this share. */
const SEARCH_ERROR = 1e-4;

export function latencyAt(
  system: System,
  name: "batchSize" | "arrivalRate",
  value: number,
  finding: string,
): LatencyAnswer {
  const changed = system.with({ [name]: value });
  const { utilization, meanLatency } = solveUnderLoad(changed);
  const run = shortRun(changed);
  // A run that fell short still counts if it found the exact mean, which shows that it met the backlogs that matter.
  const { mean = 0, low = 0, high = 0 } = run?.meanLatency ?? {};
  const isRough = low <= meanLatency && meanLatency <= high && Math.abs(mean / meanLatency - 1) < 0.2;
  const note = isRough
    ? "The simulation stopped short of its precision, so the 99th percentile is rough."
    : "A short simulation did not converge, so there is no 99th percentile.";
  return {
    value,
    utilization,
    meanLatency,
    latencyP99: run && (run.converged || isRough) ? run.latencyP99 : null,
    explanation: run?.converged ? finding : `${finding} ${note}`,
  };
}

/** Nothing if the load is so light that the run sees hardly a transaction. */
function shortRun(system: System): LoadSimulation<object> | undefined {
  try {
    return simulateSystem(system, RUN);
  } catch (error) {
    if (error instanceof TooFewBlocks) return undefined;
    throw error;
  }
}

/** Small batches queue, and large full ones wait to fill. Partial ones never wait, so there the latency levels off. */
export function leastLatency(system: System): LatencyAnswer {
  const { value: least, explanation } = smallestBatchSize(system, HIGHEST_UTILIZATION);
  if (least === null) return none(explanation);
  const { arrivalRate, batching, timePerTransaction } = system.parameters;
  const known = new Map<number, number>();
  const allowed = (size: number): number => Math.min(Math.max(least, Math.round(size)), MAX_BATCH_SIZE);
  const latency = (size: number): number => {
    const batchSize = allowed(size);
    reportProgress("Looking for the least latency");
    // Small sizes are compared one by one, at full accuracy.
    const isEnough: IsEnough = (_, error) => batchSize >= 2 * ONE_BY_ONE && error < SEARCH_ERROR;
    if (!known.has(batchSize)) known.set(batchSize, solveUnderLoad(system.with({ batchSize }), isEnough).meanLatency);
    return known.get(batchSize) as number;
  };
  /** The bottom of the valley between the least size and `most`. */
  const quickest = (most: number): number => {
    let size = allowed(
      Math.exp(valley(Math.log(least), Math.log(allowed(most)), 0.01, (log) => latency(Math.exp(log))).at),
    );
    for (const step of size < ONE_BY_ONE ? [-1, 1] : []) while (latency(size + step) < latency(size)) size += step;
    return size;
  };
  const atValley = (size: number): LatencyAnswer =>
    latencyAt(
      system,
      "batchSize",
      size,
      `The mean latency is least at a batch size of ${size < ONE_BY_ONE ? "" : "about "}${size}.`,
    );
  // Filling alone takes (b − 1)/(2λ), which bounds the search.
  if (batching === "full") return atValley(quickest(1 + 2 * arrivalRate * latency(2 * least)));

  const level = latency(MAX_BATCH_SIZE);
  const isNear = (size: number): boolean => latency(size) <= 1.01 * level;
  let high = 2 * least;
  while (!isNear(high)) high *= 2;
  // A transaction waits for its whole block's execution, so after a long stall smaller blocks can be quicker.
  const dip = timePerTransaction > 0 ? quickest(4 * high) : undefined;
  if (dip && latency(dip) < level / 1.01) return atValley(dip);
  const value = allowed(isNear(high / 2) ? least : bisect(high / 2, high, 0.005, isNear));
  const trend = dip ? "Larger partial batches change little" : "Larger partial batches are never slower";
  return latencyAt(
    system,
    "batchSize",
    value,
    `${trend}. From ${value} on, the mean latency is within 1% of its least.`,
  );
}

/** A light load can miss a target too, by waiting for its batch to fill or by letting the committee dwindle. */
export function highestLoad(system: System, capacity: number, target: number): LatencyAnswer {
  if (capacity === 0) return none("No load meets the target: the network makes no blocks.");
  const latency = (utilization: number, mostError = SEARCH_ERROR): number => {
    reportProgress("Looking for the highest load");
    // It must be clear on which side of the target a load lies, and in the valley which of two loads is quicker.
    const isEnough: IsEnough = (mean, error) => error < Math.min(mostError, Math.abs(1 - target / mean));
    return solveUnderLoad(system.with({ arrivalRate: utilization * capacity }), isEnough).meanLatency;
  };
  // Near capacity the latency goes by one over the spare share, so this is nearly straight in that share.
  const margins = new Map<number, number>();
  const margin = (utilization: number): number => {
    if (!margins.has(utilization)) margins.set(utilization, target / latency(utilization, 0.01) - 1);
    return margins.get(utilization) as number;
  };
  const isMet = (utilization: number): boolean => margin(utilization) >= 0;
  const { batching, batchSize } = system.parameters;
  const waitsToFill = batching === "full" && batchSize > 1;

  let best = valley(0, HIGHEST_UTILIZATION, 0.005, latency, (value) => value <= target);
  // Where the valley ends at the lightest loads, it goes on in their logarithm.
  if (best.value > target && best.at < 0.01) {
    const inLogs = valley(
      Math.log(LOWEST_UTILIZATION),
      Math.log(0.01),
      0.05,
      (log) => latency(Math.exp(log)),
      (value) => value <= target,
    );
    if (inLogs.value < best.value) best = { at: Math.exp(inLogs.at), value: inLogs.value };
  }
  if (best.value > target)
    return none(
      `No load has a mean latency within ${formatValue(target)}. The least is about ${formatValue(best.value, 3)}.`,
    );

  let missed = (1 - best.at) / 2;
  while (missed > 1 - HIGHEST_UTILIZATION && isMet(1 - missed)) missed /= 2;
  const isAtTop = isMet(1 - missed);
  // The load itself must be found to the same share, however light it is.
  const tolerance = 2e-4 * Math.min(1, 10 * (1 - 2 * missed));
  const spare = isAtTop ? missed : bisectSmooth(missed, 2 * missed, tolerance, (each) => margin(1 - each));
  const value = (1 - spare) * capacity;
  const missesLight = waitsToFill || !isMet(LOWEST_UTILIZATION);
  const finding = isAtTop
    ? `A load of ${formatValue(value, 4)}, ${formatValue(100 * (1 - spare), 4)}% of capacity, still has a mean latency within ${formatValue(target)}, and more was not tried.`
    : `The highest load with a mean latency within ${formatValue(target)} is ${formatValue(value, 4)}.`;
  const light = ` A much lighter one misses it${isAtTop ? "" : " too"}${waitsToFill ? ", waiting for its batch to fill" : ""}.`;
  return latencyAt(system, "arrivalRate", value, finding + (missesLight ? light : ""));
}

function none(explanation: string): LatencyAnswer {
  return { value: null, utilization: null, meanLatency: null, latencyP99: null, explanation };
}
