import { checkOptions, nonNegative } from "../core/checks.js";
import type { InputOf, ModelOf } from "../core/model.js";
import { type ChainMethod, stationaryOf } from "../math/markov/sparse/stationary.js";
import { lawAt } from "../math/markov/sparse/transient.js";
import { asModel } from "./define-model.js";
import { type Explored, explore } from "./explore.js";
import { measuresUnder } from "./measures.js";

export interface ModelOptions {
  /** The measures at this time after the initial state, rather than in the long run. */
  time?: number;
}

/** How a chain was solved. */
export interface ModelRun<P> {
  /** The parameters, with defaults filled in. */
  parameters: P;
  stateCount: number;
  method: ChainMethod;
  /** The most by which any state's probability should be off, as a share of itself. For `"iteration"` it is proved. */
  errorEstimate: number;
}

export type ModelSolution<P, M extends string> = Record<M, number> & ModelRun<P>;

/**
 * The measures of a model in the long run, or at a time. The solver finds the chain's structure by itself, and
 * refuses what it cannot solve to 1e-9. Up to 5 million states.
 *
 * @example
 * solveModel(votingModel, { maxNodes: 31 }).blockRate;
 */
export function solveModel<P, S, M extends string, Extra>(
  model: ModelOf<P, S, M, Extra>,
  parameters?: InputOf<P, Extra>,
  options?: ModelOptions,
): ModelSolution<P, M>;
export function solveModel(model: unknown, parameters: object = {}, options: ModelOptions = {}): object {
  checkOptions(options, { time: nonNegative });
  return solveExplored(explore(asModel(model), parameters), options);
}

export function solveExplored(explored: Explored, { time }: ModelOptions = {}): ModelRun<object> {
  const { parameters, chain, states } = explored;
  const { law, method, errorEstimate } =
    time === undefined ? stationaryOf(chain, (state) => states.nameOf(state)) : lawAt(chain, time);
  return { parameters, ...measuresUnder(explored, law), stateCount: chain.size, method, errorEstimate };
}
