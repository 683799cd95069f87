import type { Complex, ComplexArray } from "../../numerics/complex.js";
import { complexArray } from "../../numerics/complex.js";
import { blockQuorum, kindOf, orphanQuorum, runningClocks } from "../../voting/rules.js";
import type { Committee } from "./committee.js";

/** E ∫ e^(−st) dt over the time in each kind of state. A row is the size at the first vote; a column is the size then. */
export type DiscountedTimes = Record<"voting" | "block" | "orphan", ComplexArray>;

/**
 * Follows a round from its first vote to its settlement, with every outflow raised by a complex s, and from all
 * starting sizes at once. As in `voting/rounds/pass.ts`, layer j = m + k is fed by layer j − 1 alone, each column
 * (m, k) is tridiagonal in n, and the columns that would decide even the largest committee are merged. Here the
 * starting sizes make the inner loop, so each column can afford pivots of its own.
 */
export class DiscountedPass {
  private readonly first: number;
  private readonly lanes: number;
  /** Column m holds (n, start) as a real and an imaginary part, between rows of zeros. It is updated in place. */
  private columns?: Float64Array[];

  constructor(private readonly committee: Committee) {
    this.first = Math.max(committee.lowest, committee.parameters.minNodes);
    this.lanes = committee.highest - this.first + 1;
  }

  /** The inner steps of one run. */
  get work(): number {
    const { highest } = this.committee;
    let work = 0;
    for (let votes = 1; votes <= highest; votes++) {
      const columns = Math.min(votes, blockQuorum(highest)) - Math.max(0, votes - orphanQuorum(highest)) + 1;
      work += columns * (highest - Math.max(this.first, votes) + 1) * this.lanes;
    }
    return work;
  }

  run(s: Complex): DiscountedTimes {
    const { first, lanes } = this;
    const { highest, parameters } = this.committee;
    const { approvalProbability: p, joinRate, leaveRate, voteRate, settleRate } = parameters;
    const [mostApprovals, mostRefusals] = [blockQuorum(highest), orphanQuorum(highest)];
    const width = 2 * lanes;
    const zeros = (): Float64Array => new Float64Array(width * (lanes + 2));
    this.columns ??= Array.from({ length: mostApprovals + 2 }, zeros);
    const { columns } = this;
    const sums = { voting: zeros(), block: zeros(), orphan: zeros() };
    const clocks = Float64Array.from({ length: highest + 2 }, (_, unvoted) => runningClocks(parameters, unvoted));
    const inverses = new Float64Array(2 * (highest + 1));
    const kinds: Float64Array[] = [];
    for (const column of columns) column.fill(0);
    for (let lane = 0; lane < lanes; lane++) columns[1][(lane + 1) * width + 2 * lane] = 1;

    for (let votes = 1; votes <= highest; votes++) {
      const firstSize = Math.max(first, votes);
      for (let m = Math.min(votes, mostApprovals); m >= Math.max(0, votes - mostRefusals); m--) {
        const [column, fewer] = [columns[m + 1], columns[m]];
        const approves = votes - m === mostRefusals && m > 0 ? 1 : p;
        const refuses = m === mostApprovals ? 1 : 1 - p;
        let [lostRe, lostIm] = [0, 0];
        for (let n = firstSize; n <= highest; n++) {
          const kind = kindOf(parameters, { n, m, k: votes - m }) as keyof DiscountedTimes;
          const leaves = n > first ? leaveRate * clocks[n - votes] : 0;
          const lossRe = s.re + voteRate * clocks[n - votes] + (kind === "voting" ? 0 : settleRate) + leaves * lostRe;
          const lossIm = s.im + leaves * lostIm;
          const pivotRe = lossRe + (n < highest ? joinRate : 0);
          const norm = pivotRe * pivotRe + lossIm * lossIm;
          const re = pivotRe / norm;
          const im = -lossIm / norm;
          lostRe = lossRe * re - lossIm * im;
          lostIm = lossRe * im + lossIm * re;
          inverses[2 * n] = re;
          inverses[2 * n + 1] = im;
          kinds[n] = sums[kind];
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
          const leaves = leaveRate * clocks[n + 1 - votes];
          substitute(
            column,
            kinds[n],
            (n - first + 1) * width,
            width,
            leaves * inverses[2 * n],
            leaves * inverses[2 * n + 1],
          );
        }
      }
    }
    return { voting: this.matrixOf(sums.voting), block: this.matrixOf(sums.block), orphan: this.matrixOf(sums.orphan) };
  }

  private matrixOf(sums: Float64Array): ComplexArray {
    const { lanes } = this;
    const { count } = this.committee;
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
