import type { CoupledMeasures } from "../../core/coupled.js";
import { dot, total } from "../../math/markov/dense.js";
import { plus, product, rowSums } from "../../math/numerics/product.js";
import { committeeMeasures } from "../cycle.js";
import type { Backlog } from "./boundary.js";
import type { Kernel } from "./kernel.js";

export type PoolFigures = Omit<CoupledMeasures, "capacity" | "utilization" | "committedThroughput" | "errorEstimate">;

type Causes = Pick<
  PoolFigures,
  "fillingLatency" | "queueingLatency" | "consensusLatency" | "meanBlockSize" | "idleProbability"
>;

/** The measures, and by how much they miss an identity that they were not made to meet. */
export function measuresOf(kernel: Kernel, backlog: Backlog): { figures: PoolFigures; defect: number } {
  const { cycle, parameters } = kernel;
  const { arrivalRate, batching, blockDelay } = parameters;
  const rounds = batching === "full" ? cycle.withRetries(backlog.taken) : backlog.taken;
  const working = dot(rounds, cycle.duration) + blockDelay;
  const causes =
    batching === "full" ? ofFullBatches(kernel, backlog, working) : ofPartialBatches(kernel, backlog, working);
  const meanLatency = causes.fillingLatency + causes.queueingLatency + causes.consensusLatency;
  const meanBlockInterval = causes.meanBlockSize / arrivalRate;
  const committee = committeeMeasures(cycle.committee, plus(cycle.timeBySize(rounds), backlog.waiting));
  return {
    figures: { meanLatency, ...causes, meanPoolSize: arrivalRate * meanLatency, meanBlockInterval, ...committee },
    defect: Math.abs((working + total(backlog.waiting)) / meanBlockInterval - 1),
  };
}

/** What a package leaves behind is what arrived while it queued. */
function ofFullBatches(
  { parameters: { arrivalRate, batchSize, blockDelay } }: Kernel,
  { leftBehind }: Backlog,
  working: number,
): Causes {
  return {
    fillingLatency: (batchSize - 1) / (2 * arrivalRate),
    queueingLatency: Math.max(0, total(leftBehind)) / arrivalRate,
    consensusLatency: working - blockDelay,
    idleProbability: Math.max(0, 1 - (arrivalRate * working) / batchSize),
    meanBlockSize: batchSize,
  };
}

/** By Little's law, from the area under the pool in a cycle. A transaction is in consensus while a round carries it. */
function ofPartialBatches(
  { cycle, parameters: { arrivalRate, blockDelay } }: Kernel,
  { taken, leftBehind }: Backlog,
  working: number,
): Causes {
  const { count } = cycle.committee;
  const arrived = product(taken, plus(cycle.commitTime, cycle.failTime), count);
  const inPool = cycle.withRetries(plus(product(leftBehind, cycle.commit, count), arrived, arrivalRate));
  const winningRound = dot(taken, rowSums(cycle.commitTime, count)) - blockDelay;
  const carried = dot(plus(inPool, leftBehind, -1), cycle.duration);
  const notCarried =
    dot(leftBehind, plus(cycle.duration, cycle.success, blockDelay)) +
    arrivalRate * (dot(taken, cycle.halfSquare) + blockDelay * (winningRound + blockDelay / 2));
  const meanBlockSize = arrivalRate * working;
  return {
    fillingLatency: 0,
    queueingLatency: notCarried / meanBlockSize,
    consensusLatency: carried / meanBlockSize,
    idleProbability: 0,
    meanBlockSize,
  };
}
