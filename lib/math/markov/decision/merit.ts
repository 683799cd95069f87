import { PreciseSum } from "./double-double.js";
import type { Evaluation } from "./evaluation.js";
import type { Process, Side } from "./process.js";

/** What a row is worth for an instant, if the evaluated policy is followed afterwards. */
export interface Merit {
  row: number;
  /** Q·g: the rate at which it leads to states of a higher gain. This counts first. */
  slope: number;
  slopeNoise: number;
  /** r + Q·h. */
  worth: number;
  worthNoise: number;
}

/** A smaller share of the gain is not worth another step of policy iteration. */
const NEGLIGIBLE = 1e-14;

/** Compares the rows of a process under one evaluation (Puterman, Markov Decision Processes, §9.2.1). */
export class Merits {
  private readonly sum = new PreciseSum();

  /** @param margin differences below this share are ties. */
  constructor(
    private readonly process: Process,
    private readonly evaluation: Evaluation,
    private readonly margin = NEGLIGIBLE,
  ) {}

  of(state: number, row: number): Merit {
    const { process, evaluation, sum, margin } = this;
    sum.start(0);
    if (evaluation.hasTraps) sum.addDrift(process.moves, row, state, evaluation.shortfall);
    const slope = sum.value;
    const slopeNoise = sum.rounding + sum.doubt + margin * Math.abs(slope);
    const worth = sum.start(process.rewards[row]).addDrift(process.moves, row, state, evaluation.bias).value;
    return { row, slope, slopeNoise, worth, worthNoise: sum.rounding + sum.doubt + margin * Math.abs(worth) };
  }

  /** The adversary's best reply to a choice. On a tie it keeps the one that it has. */
  bestReply(state: number, choice: number, kept: number): Merit {
    const { replies } = this.process;
    let best = this.of(state, choice * replies + kept);
    for (let reply = 0; reply < replies; reply++) {
      if (reply === kept) continue;
      const other = this.of(state, choice * replies + reply);
      if (lead(other, best, -1) > 0) best = other;
    }
    return best;
  }
}

export const BY_GAIN = 2;

/** ±`BY_GAIN` if one row leads the other in its slope, or else ±1 if in its worth, or else 0. */
export function lead(one: Merit, other: Merit, side: Side): number {
  const slope = side * (one.slope - other.slope);
  if (Math.abs(slope) > one.slopeNoise + other.slopeNoise) return BY_GAIN * Math.sign(slope);
  const worth = side * (one.worth - other.worth);
  return Math.abs(worth) > one.worthNoise + other.worthNoise ? Math.sign(worth) : 0;
}
