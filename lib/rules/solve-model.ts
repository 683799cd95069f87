import { checkOptions, nonNegative } from "../core/checks.js";
import type { InputOf, ModelOf } from "../core/model.js";
import { withProgress } from "../core/progress.js";
import { type ChainMethod, stationaryOf } from "../math/markov/sparse/stationary.js";
import { lawAt } from "../math/markov/sparse/transient.js";
import { asModel } from "./define-model.js";
import { type Explored, explore } from "./explore.js";
import { measuresUnder } from "./measures.js";

/** What `solveModel` is asked for. */
export interface ModelOptions {
  /** The measures at this time after the initial state, rather than in the long run. */
  time?: number;
}

/** How a chain was solved. */
export interface ModelRun<P> {
  /** The parameters, with defaults filled in. */
  parameters: P;
  /** The number of states that the initial one can reach. */
  stateCount: number;
  /** The method, which the solver chooses from the shape of the chain. */
  method: ChainMethod;
  /**
   * The most by which any state's probability above 1e-280 should be off, as a share of itself. For `"iteration"` it is
   * proved. For `"extrapolation"` it is that of the measures, other than derived ones.
   */
  errorEstimate: number;
}

/** Each measure of a model by its name, and how the chain was solved. */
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
  return withProgress(() => solveExplored(explore(asModel(model), parameters), options));
}

export function solveExplored(explored: Explored, { time }: ModelOptions = {}): ModelRun<object> {
  const { parameters, chain, states } = explored;
  const { law, method, errorEstimate } = withProgress(() =>
    time === undefined
      ? stationaryOf(chain, (state) => states.nameOf(state))
      : lawAt(chain, time, (each) => meansUnder(explored, each)),
  );
  return { parameters, ...measuresUnder(explored, law), stateCount: chain.size, method, errorEstimate };
}

/** Without the derived measures, which may fail under a law that is still rough. */
function meansUnder(explored: Explored, law: Float64Array): number[] {
  const means = Object.entries(explored.model.measures).filter(([, rule]) => !("derived" in rule));
  const model = { ...explored.model, measures: Object.fromEntries(means) };
  return Object.values(measuresUnder({ ...explored, model }, law));
}
