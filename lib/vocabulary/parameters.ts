import { check, checkKeys, type Domain, integers, nonNegative, oneOf, positive, probability } from "./checks.js";

/** `"shared"`: one clock for all votes and one for all departures. `"per-node"`: one each for every unvoted node. */
export type Clocks = "shared" | "per-node";

export interface VotingParameters {
  /** 3L: the fewest nodes that may vote. */
  minNodes: number;
  /** 3N + 2: the most nodes. */
  maxNodes: number;
  /** μ: the rate at which nodes enter. */
  joinRate: number;
  /** θ: the rate at which nodes leave. */
  leaveRate: number;
  /** γ: the rate at which votes are cast. */
  voteRate: number;
  /** β: the rate of pegging a block, or of rolling back an orphan. */
  settleRate: number;
  /** p: the chance that a vote approves. */
  approvalProbability: number;
  clocks: Clocks;
}

export interface Demand {
  /** λ: the rate at which transactions arrive. */
  arrivalRate: number;
  /** b: the transactions in a package. */
  batchSize: number;
}

export interface RoundRates {
  /** r₁: blocks per unit time, with a package always waiting. */
  blockRate: number;
  /** r₂: orphans per unit time, with a package always waiting. */
  orphanRate: number;
}

export type SystemParameters = VotingParameters & Demand;
export type PoolParameters = Demand & RoundRates;

/** Parameters as a caller gives them: each has a default, and the paper's `L` and `N` may stand for the bounds. */
export type SystemInput = Partial<SystemParameters & { L: number; N: number }>;
export type PoolInput = Partial<Demand> & RoundRates;

export type ParameterName = keyof SystemInput | keyof RoundRates;

export interface Parameter {
  readonly symbol: string;
  readonly label: string;
  readonly domain: Domain;
  readonly type: "real" | "integer" | "text";
  readonly fallback?: number | string;
  /** The paper's symbol in ASCII, for flags and file headers. */
  readonly alias?: string;
}

const MAX_NODES = 2500;
export const MAX_BATCH_SIZE = 10_000_000;

/** The solvers keep about 100 decades of headroom; this leaves room for sums over a committee. */
const MAX_RATE_SPREAD = 1e30;

const nodes = { domain: integers(1, MAX_NODES), type: "integer" } as const;
const rate = { domain: positive, type: "real" } as const;
const rateOrZero = { domain: nonNegative, type: "real" } as const;

/** The one description of the parameters. Validation, flags, help, file headers and axis titles all read it. */
export const PARAMETERS: Readonly<Record<ParameterName, Parameter>> = {
  minNodes: { ...nodes, symbol: "3L", label: "fewest nodes", fallback: 3 },
  maxNodes: { ...nodes, symbol: "3N+2", label: "most nodes", fallback: 17 },
  joinRate: { ...rateOrZero, symbol: "μ", label: "join rate", fallback: 2, alias: "mu" },
  leaveRate: { ...rateOrZero, symbol: "θ", label: "leave rate", fallback: 2, alias: "theta" },
  voteRate: { ...rate, symbol: "γ", label: "vote rate", fallback: 10, alias: "gamma" },
  settleRate: { ...rate, symbol: "β", label: "settle rate", fallback: 2, alias: "beta" },
  approvalProbability: {
    domain: probability,
    type: "real",
    symbol: "p",
    label: "approval probability",
    fallback: 0.7,
    alias: "p",
  },
  clocks: { domain: oneOf(["shared", "per-node"]), type: "text", symbol: "", label: "clocks", fallback: "shared" },
  arrivalRate: { ...rate, symbol: "λ", label: "arrival rate", fallback: 10, alias: "lambda" },
  batchSize: {
    domain: integers(1, MAX_BATCH_SIZE),
    type: "integer",
    symbol: "b",
    label: "batch size",
    fallback: 150,
    alias: "b",
  },
  blockRate: { ...rateOrZero, symbol: "r₁", label: "block rate", alias: "r1" },
  orphanRate: { ...rateOrZero, symbol: "r₂", label: "orphan rate", alias: "r2" },
  L: { domain: integers(1, Math.floor(MAX_NODES / 3)), type: "integer", symbol: "L", label: "minNodes = 3L" },
  N: { domain: integers(1, Math.floor((MAX_NODES - 2) / 3)), type: "integer", symbol: "N", label: "maxNodes = 3N + 2" },
};

export const RATE_NAMES = ["joinRate", "leaveRate", "voteRate", "settleRate"] as const;
export const VOTING_NAMES = ["minNodes", "maxNodes", ...RATE_NAMES, "approvalProbability", "clocks"] as const;
const DEMAND_NAMES = ["arrivalRate", "batchSize"] as const;
export const SYSTEM_NAMES = [...VOTING_NAMES, ...DEMAND_NAMES] as const;
export const POOL_NAMES = [...DEMAND_NAMES, "blockRate", "orphanRate"] as const;
export const SYSTEM_INPUT_NAMES = [...SYSTEM_NAMES, "L", "N"] as const;

/** The paper's second way to give each bound. */
export const PAPER_BOUNDS = [
  { name: "minNodes", paperName: "L", toNodes: (L: number): number => 3 * L },
  { name: "maxNodes", paperName: "N", toNodes: (N: number): number => 3 * N + 2 },
] as const;

/** Checks the input and fills in the defaults. */
export function systemParameters(input: SystemInput): SystemParameters {
  checkKeys("parameter", input, SYSTEM_INPUT_NAMES);
  const parameters = withDefaults<SystemParameters>(input, SYSTEM_NAMES);
  for (const { name, paperName, toNodes } of PAPER_BOUNDS) {
    const value = input[paperName];
    if (value === undefined) continue;
    if (input[name] !== undefined) throw new TypeError(`Give ${name} or ${paperName}, not both.`);
    check(paperName, value, PARAMETERS[paperName].domain);
    parameters[name] = toNodes(value);
  }
  checkCommittee(parameters);
  checkRateSpread(parameters);
  return parameters;
}

/** Like {@link systemParameters}, so that one object serves every solver, but without the demand. */
export function votingParameters(input: SystemInput): VotingParameters {
  const { arrivalRate: _arrivalRate, batchSize: _batchSize, ...voting } = systemParameters(input);
  return voting;
}

export function poolParameters(input: PoolInput): PoolParameters {
  checkKeys("parameter", input, POOL_NAMES);
  return withDefaults<PoolParameters>(input, POOL_NAMES);
}

function withDefaults<T>(input: Partial<Record<ParameterName, unknown>>, names: readonly ParameterName[]): T {
  const parameters: Record<string, unknown> = {};
  for (const name of names) {
    const value = input[name] === undefined ? PARAMETERS[name].fallback : input[name];
    check(name, value, PARAMETERS[name].domain);
    parameters[name] = value === 0 ? 0 : value; // −0 would turn an infinite load negative
  }
  return parameters as T;
}

function checkCommittee({ minNodes, maxNodes, joinRate, leaveRate }: VotingParameters): void {
  if (maxNodes < minNodes) throw new RangeError(`maxNodes must be at least minNodes (${minNodes}); got ${maxNodes}.`);
  if (joinRate === 0 && leaveRate > 0) {
    throw new RangeError(`joinRate must be above 0 when leaveRate is ${leaveRate}, or the network empties; got 0.`);
  }
  if (joinRate === 0 && minNodes < maxNodes) {
    throw new RangeError(
      `joinRate and leaveRate may both be 0 only when minNodes equals maxNodes; got ${minNodes} and ${maxNodes}.`,
    );
  }
}

function checkRateSpread(parameters: VotingParameters): void {
  const names = RATE_NAMES.filter((name) => parameters[name] > 0).sort((a, b) => parameters[a] - parameters[b]);
  const slowest = names[0];
  const fastest = names[names.length - 1];
  if (parameters[fastest] / parameters[slowest] > MAX_RATE_SPREAD) {
    throw new RangeError(
      `${fastest} (${parameters[fastest]}) must be at most ${MAX_RATE_SPREAD} times ${slowest} (${parameters[slowest]}).`,
    );
  }
}
