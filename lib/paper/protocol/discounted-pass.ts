import type { VotingParameters } from "../../core/parameters.js";
import type { Complex, ComplexArray } from "../../math/numerics/complex.js";
import { complexArray } from "../../math/numerics/complex.js";
import { blockQuorum, orphanQuorum, runningClocks } from "../rules.js";
import type { Sizes } from "./sizes.js";

/** E ∫ e^(−st) dt over the time in each kind of state. A row is the size at the first vote; a column is the size then. */
export type DiscountedTimes = Record<"voting" | "block" | "orphan", ComplexArray>;

/**
 * Follows a round from its first vote to its settlement, with every outflow raised by a complex s, and from all
 * starting sizes at once. As in `../rounds/pass.ts`, layer j = m + k is fed by layer j − 1 alone, each column
 * (m, k) is tridiagonal in n, and the columns that would decide even the largest committee are merged. Here the
 * starting sizes make the inner loop, so each column can afford pivots of its own.
 */
export class DiscountedPass {
  /** The inner steps of one run. */
  readonly work: number = 0;
  private readonly first: number;
  private readonly lanes: number;
  /** The clocks that run, by the nodes yet to vote, and the quorum, by the size. */
  private readonly clocks: Float64Array;
  private readonly quorums: Int32Array;
  private readonly inverses: Float64Array;
  /** Each holds (n, start) as a real and an imaginary part, between rows of zeros. Column m is `columns[m + 1]`. */
  private buffers?: Record<"voting" | "block" | "orphan" | "open" | "none", Float64Array> & { columns: Float64Array[] };

  constructor(
    private readonly parameters: VotingParameters,
    private readonly sizes: Sizes,
  ) {
    const { highest, lowest } = sizes;
    this.first = Math.max(lowest, parameters.minNodes);
    this.lanes = highest - this.first + 1;
    this.clocks = Float64Array.from({ length: highest + 2 }, (_, unvoted) => runningClocks(parameters, unvoted));
    this.quorums = Int32Array.from({ length: highest + 1 }, (_, n) => blockQuorum(n));
    this.inverses = new Float64Array(2 * (highest + 1));
    for (let votes = 1; votes <= highest; votes++) {
      const [all, open] = [this.undecidedIn(highest, votes, 1), this.undecidedIn(this.first, votes, 0)];
      const columns = all.most - all.least + 1 - Math.max(0, open.most - open.least);
      this.work += columns * (highest - Math.max(this.first, votes) + 1) * this.lanes;
    }
  }

  run(s: Complex): DiscountedTimes {
    const { lanes } = this;
    const { parameters } = this;
    const { highest } = this.sizes;
    const p = parameters.approvalProbability;
    const zeros = (): Float64Array => new Float64Array(2 * lanes * (lanes + 2));
    this.buffers ??= {
      voting: zeros(),
      block: zeros(),
      orphan: zeros(),
      open: zeros(),
      none: zeros(),
      columns: Array.from({ length: blockQuorum(highest) + 2 }, zeros),
    };
    const { voting, block, orphan, open, none, columns } = this.buffers;
    for (const buffer of [voting, block, orphan, open, ...columns]) buffer.fill(0);
    for (let lane = 0; lane < lanes; lane++)
      for (const buffer of [open, columns[1]]) buffer[2 * lanes * (lane + 1) + 2 * lane] = 1;

    const binomial = new Float64Array(highest + 1).fill(1, 0, 1);
    for (let votes = 1; votes <= highest; votes++) {
      const { least, most } = this.undecidedIn(highest, votes, 1);
      const early = this.undecidedIn(this.first, votes, 0);
      for (let m = most; m >= least; m--) {
        if (m >= early.least && m <= early.most) continue;
        const approves = votes - m === orphanQuorum(highest) && m > 0 ? 1 : p;
        this.solveColumn(
          s,
          votes,
          m,
          columns[m + 1],
          m === blockQuorum(highest) ? 1 : 1 - p,
          columns[m],
          approves,
          voting,
        );
      }
      if (early.least > early.most) continue;

      // The columns that no size has decided yet are all one column, times a binomial. Only the outer two feed others.
      this.solveColumn(s, votes, early.least, open, 1, none, 0, none);
      none.fill(0);
      let share = 0;
      for (let m = votes; m >= 0; m--) binomial[m] = (1 - p) * binomial[m] + (m > 0 ? p * binomial[m - 1] : 0);
      for (let m = early.least; m <= early.most; m++) share += binomial[m];
      const [low, high] = [columns[early.least + 1], columns[early.most + 1]];
      for (let at = 0; at < open.length; at++) {
        voting[at] += share * open[at];
        low[at] = binomial[early.least] * open[at];
        high[at] = binomial[early.most] * open[at];
      }
    }
    return { voting: this.matrixOf(voting), block: this.matrixOf(block), orphan: this.matrixOf(orphan) };
  }

  /** The approvals among `votes` that leave n nodes undecided, and `margin` more on each side. */
  private undecidedIn(n: number, votes: number, margin: number): { least: number; most: number } {
    return {
      least: Math.max(0, votes - orphanQuorum(n) + 1 - margin),
      most: Math.min(votes, blockQuorum(n) - 1 + margin),
    };
  }

  /** Turns a column of the layer before into this layer's, given the one with an approval fewer. */
  private solveColumn(
    s: Complex,
    votes: number,
    m: number,
    column: Float64Array,
    refuses: number,
    fewer: Float64Array,
    approves: number,
    voting: Float64Array,
  ): void {
    const { first, clocks, quorums, inverses } = this;
    const { parameters } = this;
    const { highest } = this.sizes;
    const { joinRate, leaveRate, voteRate, settleRate } = parameters;
    const { block, orphan } = this.buffers as Record<"block" | "orphan", Float64Array>;
    const width = 2 * this.lanes;
    const firstSize = Math.max(first, votes);
    let lostRe = 0;
    let lostIm = 0;
    for (let n = firstSize; n <= highest; n++) {
      const settles = m >= quorums[n] || n - votes + m < quorums[n] ? settleRate : 0;
      const leaves = n > first ? leaveRate * clocks[n - votes] : 0;
      const lossRe = s.re + voteRate * clocks[n - votes] + settles + leaves * lostRe;
      const lossIm = s.im + leaves * lostIm;
      const pivotRe = lossRe + (n < highest ? joinRate : 0);
      const inverseNorm = 1 / (pivotRe * pivotRe + lossIm * lossIm);
      const re = pivotRe * inverseNorm;
      const im = -lossIm * inverseNorm;
      lostRe = lossRe * re - lossIm * im;
      lostIm = lossRe * im + lossIm * re;
      inverses[2 * n] = re;
      inverses[2 * n + 1] = im;
      const feed = votes === 1 ? 1 : voteRate * clocks[n - votes + 1];
      eliminate(
        column,
        fewer,
        (n - first + 1) * width,
        width,
        feed * refuses,
        feed * approves,
        n > firstSize ? joinRate : 0,
        re,
        im,
      );
    }
    for (let n = highest; n >= firstSize; n--) {
      const sums = m >= quorums[n] ? block : n - votes + m < quorums[n] ? orphan : voting;
      const leaves = leaveRate * clocks[n + 1 - votes];
      substitute(column, sums, (n - first + 1) * width, width, leaves * inverses[2 * n], leaves * inverses[2 * n + 1]);
    }
  }

  private matrixOf(sums: Float64Array): ComplexArray {
    const { lanes } = this;
    const count = this.sizes.highest - this.sizes.lowest + 1;
    const matrix = complexArray(count * count);
    for (let n = 0, from = 2 * lanes; n < lanes; n++) {
      for (let start = 0; start < lanes; start++) {
        const to = (count - lanes + start) * count + count - lanes + n;
        matrix.re[to] = sums[from++];
        matrix.im[to] = sums[from++];
      }
    }
    return matrix;
  }
}

/** One row of a column: what votes and joins bring, over its pivot. */
function eliminate(
  column: Float64Array,
  fewer: Float64Array,
  row: number,
  width: number,
  refuse: number,
  approve: number,
  join: number,
  re: number,
  im: number,
): void {
  for (let at = row, below = row - width, end = row + width; at < end; at = (at + 2) | 0, below = (below + 2) | 0) {
    const a = refuse * column[at] + approve * fewer[at] + join * column[below];
    const b = refuse * column[at | 1] + approve * fewer[at | 1] + join * column[below | 1];
    column[at] = a * re - b * im;
    column[at | 1] = a * im + b * re;
  }
}

/** Completes a row with what departures bring from the finished row above, and adds it to its kind's sums. */
function substitute(
  column: Float64Array,
  sums: Float64Array,
  row: number,
  width: number,
  re: number,
  im: number,
): void {
  for (let at = row, above = row + width, end = row + width; at < end; at = (at + 2) | 0, above = (above + 2) | 0) {
    const c = column[above];
    const d = column[above | 1];
    const a = column[at] + c * re - d * im;
    const b = column[at | 1] + c * im + d * re;
    column[at] = a;
    column[at | 1] = b;
    sums[at] += a;
    sums[at | 1] += b;
  }
}
