import { blockQuorum, orphanQuorum } from "../rules.js";
import { FLOOR as EXPORTED_FLOOR, type RoundTables } from "./round-tables.js";

// An imported binding would be loaded afresh in every iteration.
const FLOOR = EXPORTED_FLOOR;

/** Receives the time that a pass spends in one state. */
export type Visitor = (n: number, m: number, k: number, time: number) => void;

/**
 * One pass follows a round from a given distribution of starts to its settlement, and adds up the time x(n, m, k)
 * that it spends in each state. It costs a few multiplications a state and keeps two layers in memory.
 *
 * Votes only accumulate, so layer j = m + k is fed by layer j − 1 alone, and each column (m, k) is tridiagonal in n:
 *
 *     outflow(n)·x(n) = vote·[p·x(n, m−1, k) + q·x(n, m, k−1)] + join·x(n−1) + leave·x(n+1)
 *
 * A column is decided up to some size T and undecided above it, and only settling tells the two parts apart. So we
 * eliminate the decided part from the bottom and the undecided part from the top, and let them meet at T (a twisted
 * factorization). The pivots then depend on (n, j) alone: all columns share them, and the loops over m neither
 * divide nor branch nor wait for their previous step. A pivot is the rate of moving on towards T plus the rate of
 * being *lost*, which means leaving the column, at once or after a detour through the eliminated sizes. Nothing is
 * subtracted.
 *
 * Once k (or m) would decide even the largest committee, its exact value no longer matters. Those columns are
 * merged into the layer's first (or last) one, which saves a third of the work.
 *
 * Times at size n are in a unit of that size's own, and `step[n]` is the unit at n + 1 over the unit at n.
 */
export class Pass {
  /** Time in each kind of state, by size. */
  readonly block: Float64Array;
  readonly orphan: Float64Array;
  readonly voting: Float64Array;
  /** Departures from each size. */
  readonly departures: Float64Array;
  /** The share of the time at (votes, n) that is decided. */
  readonly decidedShare: Float64Array;
  /** Time in (lowest, 0, 0), where stalls begin. */
  brink = 0;

  private readonly round: RoundTables;
  private readonly visit?: Visitor;
  private readonly mostApprovals: number;
  private readonly mostRefusals: number;
  /** A layer holds (n, m) at `rowAt[n] + m`, with a margin of zeros all round. */
  private readonly rowAt: Int32Array;
  private layer: Float64Array;
  private previous: Float64Array;
  /** Row n is an orphan for m < `undecidedFrom[n]` and a block for m ≥ `blockFrom[n]`. */
  private readonly undecidedFrom: Int32Array;
  private readonly blockFrom: Int32Array;
  private readonly decidedLoss: Float64Array;
  private readonly decidedInverse: Float64Array;
  /** The chance of being lost, rather than stepping down, from an undecided state. */
  private readonly undecidedLossShare: Float64Array;
  private readonly undecidedInverse: Float64Array;
  private readonly decidedTime: Float64Array;
  private step: Float64Array;
  private votes = 0;
  private firstColumn = 0;
  private endColumn = 0;

  /** With a visitor no columns are merged, and it sees every state. */
  constructor(round: RoundTables, visit?: Visitor) {
    const { lowest, highest } = round;
    this.round = round;
    this.visit = visit;
    this.mostApprovals = visit ? highest : blockQuorum(highest);
    this.mostRefusals = visit ? highest : orphanQuorum(highest);
    const width = this.mostApprovals + 2;
    this.rowAt = Int32Array.from(round.bySize(), (_, n) => (n - lowest + 1) * width + 1);
    this.layer = new Float64Array((highest - lowest + 3) * width);
    this.previous = new Float64Array(this.layer.length);
    this.undecidedFrom = new Int32Array(highest + 2);
    this.blockFrom = new Int32Array(highest + 2);
    this.block = round.bySize();
    this.orphan = round.bySize();
    this.voting = round.bySize();
    this.departures = round.bySize();
    this.decidedShare = round.byVotesAndSize();
    this.decidedLoss = round.bySize();
    this.decidedInverse = round.bySize();
    this.undecidedLossShare = round.bySize();
    this.undecidedInverse = round.bySize();
    this.decidedTime = round.bySize();
    this.step = round.bySize();
  }

  run(starts: Float64Array, step: Float64Array): void {
    const { lowest, highest } = this.round;
    for (const sums of [this.block, this.orphan, this.voting, this.departures, this.layer, this.previous]) sums.fill(0);
    for (let n = lowest; n <= highest; n++) this.layer[this.rowAt[n]] = starts[n];
    this.step = step;
    for (let votes = 0; votes <= highest; votes++) {
      this.beginLayer(votes);
      this.eliminateUndecided();
      this.eliminateDecided();
      this.substituteDecided();
      this.substituteUndecided();
      if (votes === 0) this.brink = this.layer[this.rowAt[lowest]];
      if (this.visit) this.report(this.visit);
    }
  }

  /** Joins at size n. */
  joins(n: number): number {
    return this.round.join[n] * (this.block[n] + this.orphan[n] + this.voting[n]);
  }

  private beginLayer(votes: number): void {
    [this.layer, this.previous] = [this.previous, this.layer];
    const first = Math.max(0, votes - this.mostRefusals);
    const end = Math.min(votes, this.mostApprovals) + 1;
    this.votes = votes;
    this.firstColumn = first;
    this.endColumn = end;
    const { highest } = this.round;
    for (let n = this.round.firstSize(votes); n <= highest; n++) {
      this.undecidedFrom[n] = Math.max(first, votes - orphanQuorum(n) + 1);
      this.blockFrom[n] = Math.min(end, blockQuorum(n));
    }
    this.undecidedFrom[highest + 1] = this.undecidedFrom[highest];
    this.blockFrom[highest + 1] = this.blockFrom[highest];
  }

  private eliminateUndecided(): void {
    const { round, layer, previous, rowAt, votes, step } = this;
    const { lowest, highest, join, leave, vote, approval } = round;
    let lossShare = 0;
    // With n = votes everyone has voted, which always decides.
    for (let n = highest; n >= round.firstSize(votes + 1); n--) {
      const loss = vote[n - votes] + join[n] * lossShare;
      const inverse = 1 / (loss + (n > lowest ? leave[n - votes] : 0));
      lossShare = loss * inverse;
      this.undecidedLossShare[n] = lossShare;
      this.undecidedInverse[n] = inverse;

      // Layer 0 is fed by the starts, which stand in the place of a layer before it.
      const approve = vote[n - votes + 1] * approval * inverse;
      const refuse = votes === 0 ? inverse : vote[n - votes + 1] * (1 - approval) * inverse;
      const fromAbove = leave[n + 1 - votes] * step[n] * inverse;
      const row = rowAt[n];
      const from = row + this.undecidedFrom[n];
      eliminate(layer, previous, from, row + this.blockFrom[n], rowAt[n + 1] - row, approve, refuse, fromAbove);
    }
  }

  private eliminateDecided(): void {
    const { round, layer, previous, rowAt, votes, step, firstColumn, endColumn } = this;
    const { highest, join, leave, vote, approval, settle } = round;
    const firstSize = round.firstSize(votes);
    let lossShare = 0;
    for (let n = firstSize; n <= highest; n++) {
      const row = rowAt[n];
      const orphanEnd = row + this.undecidedFrom[n];
      const blockStart = row + this.blockFrom[n];
      if (orphanEnd === row + firstColumn && blockStart === row + endColumn) break; // nor is any larger size decided
      const loss = vote[n - votes] + settle + leave[n - votes] * lossShare;
      const inverse = 1 / (loss + join[n]);
      lossShare = loss * inverse;
      this.decidedLoss[n] = loss;
      this.decidedInverse[n] = inverse;

      const approve = vote[n - votes + 1] * approval * inverse;
      const refuse = vote[n - votes + 1] * (1 - approval) * inverse;
      const fromBelow = n > firstSize ? (join[n - 1] / step[n - 1]) * inverse : 0;
      const below = rowAt[n - 1] - row;
      eliminate(layer, previous, row + firstColumn, orphanEnd, below, approve, refuse, fromBelow);
      eliminate(layer, previous, blockStart, row + endColumn, below, approve, refuse, fromBelow);
      if (votes > this.mostRefusals) layer[row + firstColumn] += refuse * previous[row + firstColumn - 1];
      if (votes > this.mostApprovals) layer[row + endColumn - 1] += approve * previous[row + endColumn - 1];
    }
  }

  private substituteDecided(): void {
    const { round, layer, rowAt, votes, step, firstColumn, endColumn, undecidedFrom, blockFrom } = this;
    for (let n = round.highest; n >= round.firstSize(votes); n--) {
      const row = rowAt[n];
      const above = rowAt[n + 1] - row;
      const fromAbove = round.leave[n + 1 - votes] * step[n] * this.decidedInverse[n];
      let orphan = substitute(layer, row + firstColumn, row + undecidedFrom[n + 1], above, fromAbove);
      let block = substitute(layer, row + blockFrom[n + 1], row + endColumn, above, fromAbove);

      // A quorum moves by at most one from size to size, so at most one column of each kind has T = n.
      const orphanMeets = undecidedFrom[n + 1] < undecidedFrom[n];
      const blockMeets = blockFrom[n] < blockFrom[n + 1];
      if (orphanMeets || blockMeets) {
        const loss = this.decidedLoss[n];
        const returns = (loss + round.join[n]) / (loss + round.join[n] * this.undecidedLossShare[n + 1]);
        if (orphanMeets) {
          const at = row + undecidedFrom[n + 1];
          layer[at] = (layer[at] + fromAbove * layer[at + above]) * returns;
          orphan += layer[at];
        }
        if (blockMeets) {
          const at = row + blockFrom[n];
          layer[at] = (layer[at] + fromAbove * layer[at + above]) * returns;
          block += layer[at];
        }
      }
      this.orphan[n] += orphan;
      this.block[n] += block;
      this.decidedTime[n] = orphan + block;
    }
  }

  private substituteUndecided(): void {
    const { round, layer, rowAt, votes, step } = this;
    const firstSize = round.firstSize(votes);
    const offset = round.layerOffset(votes);
    for (let n = firstSize; n <= round.highest; n++) {
      const row = rowAt[n];
      const fromBelow = n > firstSize ? (round.join[n - 1] / step[n - 1]) * this.undecidedInverse[n] : 0;
      const voting = substitute(
        layer,
        row + this.undecidedFrom[n],
        row + this.blockFrom[n],
        rowAt[n - 1] - row,
        fromBelow,
      );
      const time = voting + this.decidedTime[n];
      this.voting[n] += voting;
      this.departures[n] += round.leave[n - votes] * time;
      this.decidedShare[offset + n] = this.decidedTime[n] / time;
    }
  }

  private report(visit: Visitor): void {
    for (let n = this.round.firstSize(this.votes); n <= this.round.highest; n++) {
      for (let m = 0; m <= this.votes; m++) visit(n, m, this.votes - m, this.layer[this.rowAt[n] + m]);
    }
  }
}

/** Fills `layer[from..to)` from the layer before and from the row, `neighbour` places away, just eliminated. */
function eliminate(
  layer: Float64Array,
  previous: Float64Array,
  from: number,
  to: number,
  neighbour: number,
  approve: number,
  refuse: number,
  move: number,
): void {
  let left = previous[from - 1];
  for (let at = from; at < to; at++) {
    const here = previous[at];
    layer[at] = approve * left + refuse * here + move * layer[(at + neighbour) | 0] + FLOOR;
    left = here;
  }
}

/** Completes `layer[from..to)` from the finished row `neighbour` places away, and returns its sum. */
function substitute(layer: Float64Array, from: number, to: number, neighbour: number, move: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) {
    const time = layer[at] + move * layer[(at + neighbour) | 0];
    layer[at] = time;
    sum += time;
  }
  return sum;
}
