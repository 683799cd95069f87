import type { VotingParameters } from "../../core/parameters.js";
import { total } from "../../math/markov/dense.js";
import type { Entry } from "../../math/markov/generator.js";
import { chainOf } from "../../math/markov/sparse/chain.js";
import { LEFTOVER, Passage } from "../../math/markov/sparse/passage.js";
import { solveByRounds } from "../../paper/rounds/solve.js";
import { kindOf, runningClocks } from "../../paper/rules.js";
import { StateSpace } from "../../paper/state-space.js";
import type { IntervalLaw } from "./by-transform.js";

/** The steps that the walk takes for each mean interval, and the multiplications in each. */
export function walkCost(parameters: VotingParameters, blockRate: number): { steps: number; work: number } {
  const { maxNodes, joinRate, leaveRate, voteRate, settleRate } = parameters;
  const fastest = joinRate + settleRate + (leaveRate + voteRate) * runningClocks(parameters, maxNodes);
  return { steps: fastest / blockRate, work: 5 * new StateSpace(parameters).size };
}

/**
 * The block interval without timers, by uniformization: the voting chain from just after a block, in (n, 0, 0) as
 * often as blocks settle at n, until the next settles. All terms are positive, so the earliest times keep their digits.
 *
 * @returns nothing if it takes more than `maxWork` multiplications, as a long stall does.
 */
export function intervalByWalk(parameters: VotingParameters, maxWork = Infinity): IntervalLaw | undefined {
  const { block } = solveByRounds(parameters).shares;
  const space = new StateSpace(parameters);
  const start = new Float64Array(space.size + 2);
  for (let n = parameters.minNodes; n <= parameters.maxNodes; n++)
    start[space.indexOf({ n, m: 0, k: 0 })] = block[n] / total(block);
  const moves = Array.from(space.states(), (state) => {
    const isBlock = kindOf(parameters, state) === "block";
    return space
      .transitions(state)
      .map(({ event, to, rate }): Entry => [isBlock && event === "settle" ? space.size + 1 : to, rate]);
  });
  const passage = new Passage(chainOf([...moves, [], []]), start, 1 / (parameters.settleRate * total(block)));
  if (!passage.finishes(maxWork)) return undefined;
  return {
    cdf: (time) => passage.cdf(time),
    errorBound: 10 * LEFTOVER + Number.EPSILON * passage.steps,
    steps: passage.steps,
  };
}
