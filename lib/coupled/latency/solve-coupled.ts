import {
  type CoupledInput,
  type CoupledMeasures,
  type CoupledParameters,
  coupledParameters,
} from "../../core/coupled.js";
import { formatValue } from "../../core/descriptions.js";
import { verdict } from "../../core/verdict.js";
import { Cycle, checkCommitteeSize, committeeMeasures } from "../cycle.js";
import { type Backlog, Boundary } from "./boundary.js";
import { contourOf, LEVELS } from "./contour.js";
import { Kernel } from "./kernel.js";
import { measuresOf, type PoolFigures } from "./measures.js";

export interface CoupledSolution extends CoupledMeasures {
  /** The parameters, with defaults filled in. */
  parameters: CoupledParameters;
  /** λ is at or above capacity. The pool and the latency are then infinite. */
  overloaded: boolean;
  /** Whether the network keeps up, in words. */
  message: string;
}

/** Two levels of resolution that agree this well end the search. Short of WORST the answer is refused. */
const GOOD = 5e-7;
const WORST = 1e-6;

/**
 * The coupled system, exactly: its latency, and the committee that it really has. Up to 200 nodes, or 2,500 if none
 * leave. The time does not grow with the batch size, and hardly with the load.
 *
 * @example
 * solveCoupled({ arrivalRate: 48 }).meanLatency; // 11.217039…
 */
export function solveCoupled(input: CoupledInput = {}): CoupledSolution {
  const parameters = coupledParameters(input);
  checkCommitteeSize(parameters, "the exact latency");
  const { arrivalRate, batchSize } = parameters;
  const cycle = new Cycle(parameters);
  const capacity = batchSize * cycle.blockRate;
  const utilization = arrivalRate / capacity;
  const overloaded = utilization >= 1;
  return {
    parameters,
    capacity,
    utilization,
    committedThroughput: Math.min(arrivalRate, capacity),
    ...(overloaded ? whenOverloaded(cycle, parameters) : whenStable(new Kernel(cycle, parameters), 1 - utilization)),
    overloaded,
    message: verdict({ utilization, capacity }, arrivalRate),
  };
}

function whenOverloaded(
  cycle: Cycle,
  { arrivalRate, batchSize, batching, blockDelay }: CoupledParameters,
): PoolFigures & { errorEstimate: number } {
  return {
    meanLatency: Infinity,
    fillingLatency: batching === "full" ? (batchSize - 1) / (2 * arrivalRate) : 0,
    queueingLatency: Infinity,
    consensusLatency: 1 / cycle.blockRate - blockDelay,
    idleProbability: 0,
    meanBlockSize: batchSize,
    meanPoolSize: Infinity,
    meanBlockInterval: 1 / cycle.blockRate,
    ...committeeMeasures(cycle.committee, cycle.timeBySize(cycle.starts)),
    errorEstimate: roundingOf(cycle, 1),
  };
}

function whenStable(kernel: Kernel, spare: number): PoolFigures & { errorEstimate: number } {
  const { cycle, parameters } = kernel;
  const { arrivalRate, batchSize, batching } = parameters;
  const rounding = roundingOf(cycle, spare);
  if (rounding > WORST)
    throw unresolvable(`its utilization is within ${formatValue(spare, 2)} of 1, where rounding decides the answer`);
  const boundary = new Boundary(kernel);
  const none = new Float64Array(cycle.committee.count);
  const neverQueues = spare > 0.02 && kernel.leftBehindAtMost() < (1e-14 * arrivalRate) / cycle.blockRate;
  if (neverQueues && (batching === "partial" || none.length === 1)) {
    const waiting = batching === "full" ? Float64Array.of((spare * batchSize) / arrivalRate) : none;
    return {
      ...measuresOf(kernel, { taken: boundary.usual, leftBehind: none, waiting }).figures,
      errorEstimate: rounding,
    };
  }

  const radius = kernel.safeRadius();
  let previous: PoolFigures | undefined;
  let best: (PoolFigures & { errorEstimate: number }) | undefined;
  for (let level = 0; radius && level < LEVELS; level++) {
    const contour = contourOf(kernel, radius, level);
    const backlog: Backlog | undefined = contour ? boundary.solve(contour, spare) : undefined;
    if (!backlog) break;
    const { figures, defect } = measuresOf(kernel, neverQueues ? { ...backlog, leftBehind: none } : backlog);
    const errorEstimate = rounding + 3 * Math.max(defect, previous ? distance(figures, previous) : Infinity);
    if (errorEstimate < (best?.errorEstimate ?? Infinity)) best = { ...figures, errorEstimate };
    if (errorEstimate < GOOD + rounding) break;
    previous = figures;
  }
  if (best && best.errorEstimate <= WORST) return best;
  const reached = best
    ? `two resolutions still differ by ${formatValue(best.errorEstimate, 1)}`
    : "no resolution within reach gave an answer";
  throw unresolvable(
    `${reached}. Its time scales lie too far apart, as with very slow churn, very long stalls or timeouts, or a load very near capacity`,
  );
}

/** The latency grows as 1/spare, and so does what an error in the capacity does to it. */
function roundingOf({ committee }: Cycle, spare: number): number {
  return (2e-13 + 2e-15 * committee.highest) / spare;
}

function distance(a: PoolFigures, b: PoolFigures): number {
  const share = (name: keyof PoolFigures, whole: number): number => Math.abs(a[name] - b[name]) / whole;
  return Math.max(
    share("meanLatency", a.meanLatency),
    share("consensusLatency", a.meanLatency),
    share("idleProbability", a.idleProbability || 1),
    share("stalledProbability", 1),
    share("meanNodes", a.meanNodes),
  );
}

function unresolvable(cause: string): RangeError {
  return new RangeError(`The latency cannot be resolved to ${WORST}: ${cause}.`);
}
