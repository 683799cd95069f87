import { LEFTOVER, Passage } from "../../math/markov/sparse/passage.js";
import type { Rounds } from "../../rules/protocol/protocol.js";
import type { IntervalLaw } from "./by-transform.js";

/**
 * The block interval without timers, as a passage time. All terms are positive, so the earliest times keep their digits.
 *
 * @returns nothing if it takes more than `maxWork` multiplications, as a long stall does.
 */
export function intervalByUniformization(rounds: Rounds, mean: number, maxWork = Infinity): IntervalLaw | undefined {
  const { chain, start } = rounds.untilBlock.build();
  const passage = new Passage(chain, start, mean);
  if (!passage.finishes(maxWork)) return undefined;
  return {
    cdf: (time) => passage.cdf(time),
    errorBound: 10 * LEFTOVER + Number.EPSILON * passage.steps,
    steps: passage.steps,
  };
}
