import { fraction, integers } from "./checks.js";
import { type Measure, mapValues, type Parameter, type Vocabulary } from "./descriptions.js";
import { completed } from "./inputs.js";
import {
  COMMIT_MEASURES,
  type CommitMeasures,
  type Described,
  measure,
  OVERLOADED,
  POOL_MEASURES,
  VOTING_MEASURES,
} from "./measures.js";
import {
  checkNetwork,
  type Given,
  type Shorthands,
  SYSTEM_INPUTS,
  type SystemParameters,
  TIMERS,
  type Timers,
} from "./parameters.js";

export type { Timers };
export type CoupledParameters = SystemParameters & Timers;
export type CoupledInput = Given<CoupledParameters & Shorthands>;

/** Of the network under its load: idle times count, and so does each transaction, once. */
export interface CoupledMeasures extends CommitMeasures {
  /** The most transactions that can be committed per unit time. */
  capacity: number;
  /** From a transaction's arrival to the settling of its block. It is the sum of the next three. */
  meanLatency: number;
  /** Waiting for its package to fill. */
  fillingLatency: number;
  /** Waiting for a round to take it. */
  queueingLatency: number;
  /** In rounds that carry it, those that fail included. */
  consensusLatency: number;
  /** Transactions not yet in a block, the package under vote included. */
  meanPoolSize: number;
  /** The share of time spent waiting for a package. Partial batches never wait. */
  idleProbability: number;
  meanBlockSize: number;
  meanBlockInterval: number;
  stalledProbability: number;
  meanNodes: number;
  /** How far the measures may be off: `stalledProbability` by this much, and the others by this share. */
  errorEstimate: number;
}

const real = (name: "stalledProbability" | "meanNodes", symbol = ""): Measure => ({
  ...VOTING_MEASURES[name],
  symbol,
  caveat: undefined,
});

const MEASURES: Described<CoupledMeasures> = {
  capacity: { ...POOL_MEASURES.capacity, symbol: "" },
  ...COMMIT_MEASURES,
  meanLatency: measure("", "mean latency", "time from a transaction's arrival to its block"),
  fillingLatency: measure("", "filling latency", "of that, waiting for its package to fill"),
  queueingLatency: measure("", "queueing latency", "of that, waiting for a round to take it"),
  consensusLatency: measure("", "consensus latency", "of that, in rounds that carry it"),
  meanPoolSize: measure("", "mean pool size", "transactions not yet in a block"),
  idleProbability: measure("", "idle probability", "share of time spent waiting for a package"),
  meanBlockSize: measure("", "mean block size", "transactions in a block"),
  meanBlockInterval: measure("", "mean block interval", "time from one block to the next"),
  stalledProbability: real("stalledProbability"),
  meanNodes: real("meanNodes"),
  errorEstimate: measure("", "error estimate", "share by which these may be off"),
};

export const COUPLED: Vocabulary = {
  parameters: { ...SYSTEM_INPUTS.parameters, ...TIMERS },
  shorthands: SYSTEM_INPUTS.shorthands,
  measures: mapValues(MEASURES, (each) => ({ ...each, unstable: OVERLOADED })),
  headline: ["meanLatency", "capacity", "utilization", "stalledProbability", "meanNodes"],
};

/** What a simulation estimates, each with an interval. */
export const ESTIMATES: Readonly<Record<string, Measure>> = {
  committedThroughput: measure("", "committed throughput", "transactions committed per unit time"),
  idleProbability: MEASURES.idleProbability,
  meanPoolSize: MEASURES.meanPoolSize,
  meanLatency: MEASURES.meanLatency,
  latencyP50: measure("", "median latency", "half of all transactions wait less"),
  latencyP95: measure("", "95th percentile of latency", "95% wait less"),
  latencyP99: measure("", "99th percentile of latency", "99% wait less"),
  stalledProbability: MEASURES.stalledProbability,
  meanNodes: MEASURES.meanNodes,
};

export const RUN_SETTINGS: Readonly<Record<"seed" | "precision" | "maxEvents", Parameter>> = {
  seed: {
    symbol: "",
    label: "seed",
    meaning: "the same seed gives the same result",
    type: "real",
    domain: integers(0, 2 ** 32 - 1),
    default: 1,
  },
  precision: {
    symbol: "",
    label: "precision",
    meaning: "the relative half-width to aim for",
    type: "real",
    domain: fraction,
    default: 0.01,
  },
  maxEvents: {
    symbol: "",
    label: "most events",
    meaning: "a run stops short after this many events",
    type: "real",
    domain: integers(1, 1e12),
    default: 2e8,
  },
};

const ENDS = { mean: "", low: ", low", high: ", high" };

export const SIMULATION: Vocabulary = {
  parameters: { ...COUPLED.parameters, ...RUN_SETTINGS },
  shorthands: COUPLED.shorthands,
  measures: {
    utilization: COMMIT_MEASURES.utilization,
    ...Object.fromEntries(
      Object.entries(ESTIMATES).flatMap(([name, each]) =>
        Object.entries(ENDS).map(([end, words]) => [
          `${name}.${end}`,
          { ...each, label: each.label + words, unstable: OVERLOADED },
        ]),
      ),
    ),
    converged: { ...measure("", "converged", "whether the run reached its precision"), type: "boolean" },
    events: measure("", "events", "events simulated"),
  },
  headline: ["meanLatency.mean", "latencyP99.mean", "latencyP99.low", "latencyP99.high", "utilization", "converged"],
};

export function coupledParameters(input: CoupledInput): CoupledParameters {
  const parameters = completed<CoupledParameters>(COUPLED, input);
  checkNetwork(parameters);
  return parameters;
}

/** A result states the timers only if the caller did, so that its `parameters` still suit the paper's functions. */
export function asGiven<T extends Partial<Timers>>(
  parameters: T,
  input: CoupledInput,
): Omit<T, keyof Timers> & Partial<Timers> {
  if (Object.keys(TIMERS).some((name) => input[name as keyof Timers] !== undefined)) return parameters;
  return Object.fromEntries(Object.entries(parameters).filter(([name]) => !(name in TIMERS))) as T;
}
