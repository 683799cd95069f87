import { gth, gthCorrection } from "../../math/markov/gth.js";
import type { Wide } from "../../math/markov/wide.js";
import { FLOOR as EXPORTED_FLOOR, LIFT, type RoundTables } from "./round-tables.js";

// An imported binding would be loaded afresh in every iteration.
const FLOOR = EXPORTED_FLOOR;

/** What lies below this is the floor, gathered over a round, and no probability. */
const NOISE = FLOOR * 1e20;

const LANES = 4;

/**
 * The small chain on (n, j), which knows how many votes are in but not which way they went, and settles at rate
 * β·f(n, j). With the exact decided shares f it has the round starts of the full chain; with good ones, better starts.
 *
 * Let h_j(n) be the chance that a round at (n, j) settles at size s. Going backwards from j = s,
 *
 *     outflow(n, j)·h_j(n) = β·f(n, j)·[n = s] + vote·h_{j+1}(n) + join·h_j(n+1) + leave·h_j(n−1)
 *
 * is tridiagonal, and h_0 is column s of the chain of round starts. Every s uses the same factors. Each sweep waits
 * on its previous step, so four columns go through the layers together, held in the first-level cache. O(n³/3).
 */
export class Aggregate {
  private readonly round: RoundTables;
  /** For each (j, n): the weights of h_{j+1}(n), h_j(n−1) and h_j(n+1) after elimination from the bottom. */
  private readonly voteWeight: Float64Array;
  private readonly leaveWeight: Float64Array;
  private readonly joinWeight: Float64Array;
  private readonly chances: Float64Array;
  private readonly nextStart: Float64Array[];

  constructor(round: RoundTables) {
    const sizes = round.highest - round.lowest + 1;
    this.round = round;
    this.voteWeight = round.byVotesAndSize();
    this.leaveWeight = round.byVotesAndSize();
    this.joinWeight = round.byVotesAndSize();
    this.chances = new Float64Array((round.highest + 1) * LANES);
    const cells = new Float64Array(sizes * sizes);
    this.nextStart = Array.from({ length: sizes }, (_, row) => cells.subarray(row * sizes, (row + 1) * sizes));
  }

  /** The stationary weights of the round starts, from the lowest size up. */
  starts(decidedShare: Float64Array): Wide[] {
    const { round, chances, nextStart } = this;
    const { lowest, highest } = round;
    this.factor(decidedShare);
    for (let top = highest; top >= lowest; top -= LANES) {
      const lanes = Math.min(LANES, top - lowest + 1);
      chances.fill(0);
      for (let votes = top; votes >= 0; votes--) {
        const offset = round.layerOffset(votes);
        for (let lane = 0, size = top; lane < lanes && size >= votes; lane++, size--) {
          const settles = round.settle * decidedShare[offset + size];
          chances[size * LANES + lane] += (LIFT * settles) / this.feed(size - votes);
        }
        this.solveLayer(offset, round.firstSize(votes));
      }
      for (let n = lowest; n <= highest; n++) {
        for (let lane = 0; lane < lanes; lane++) {
          const chance = chances[n * LANES + lane];
          nextStart[n - lowest][top - lane - lowest] = chance > NOISE ? chance : 0;
        }
      }
    }
    return gth(nextStart);
  }

  /** The change of starts that cancels the given net flows, by the chain that `starts` last solved. O(n²). */
  correction(netFlowUp: Float64Array): Float64Array {
    return gthCorrection(this.nextStart, netFlowUp).map((change) => change * LIFT);
  }

  /**
   * The rate by which `chances` is multiplied on entering a layer. Where all have voted there is no h_{j+1}, so any
   * positive rate will do, and settling can be added to `chances` beforehand everywhere.
   */
  private feed(unvoted: number): number {
    return this.round.vote[Math.max(unvoted, 1)];
  }

  private factor(decidedShare: Float64Array): void {
    const { round } = this;
    const { highest, join, leave, vote, settle } = round;
    for (let votes = 0; votes <= highest; votes++) {
      const offset = round.layerOffset(votes);
      const firstSize = round.firstSize(votes);
      let lossShare = 0;
      for (let n = firstSize; n <= highest; n++) {
        const down = n > firstSize ? leave[n - votes] : 0;
        const loss = vote[n - votes] + settle * decidedShare[offset + n] + down * lossShare;
        const inverse = 1 / (loss + join[n]);
        lossShare = loss * inverse;
        this.voteWeight[offset + n] = this.feed(n - votes) * inverse;
        this.leaveWeight[offset + n] = down * inverse;
        this.joinWeight[offset + n] = join[n] * inverse;
      }
    }
  }

  private solveLayer(offset: number, firstSize: number): void {
    const { chances, voteWeight, leaveWeight, joinWeight } = this;
    const end = offset + this.round.highest + 1;
    let h0 = 0;
    let h1 = 0;
    let h2 = 0;
    let h3 = 0;
    let at = firstSize * LANES;
    for (let i = offset + firstSize; i < end; i++, at = (at + LANES) | 0) {
      const vote = voteWeight[i];
      const leave = leaveWeight[i];
      chances[at] = h0 = vote * chances[at] + FLOOR + leave * h0;
      chances[at | 1] = h1 = vote * chances[at | 1] + FLOOR + leave * h1;
      chances[at | 2] = h2 = vote * chances[at | 2] + FLOOR + leave * h2;
      chances[at | 3] = h3 = vote * chances[at | 3] + FLOOR + leave * h3;
    }
    for (let i = end - 1; i >= offset + firstSize; i--) {
      const join = joinWeight[i];
      at = (at - LANES) | 0;
      chances[at] = h0 = chances[at] + join * h0;
      chances[at | 1] = h1 = chances[at | 1] + join * h1;
      chances[at | 2] = h2 = chances[at | 2] + join * h2;
      chances[at | 3] = h3 = chances[at | 3] + join * h3;
    }
  }
}
