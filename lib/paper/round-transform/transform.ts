import { pick } from "../../core/descriptions.js";
import { VOTING_NAMES, type VotingParameters } from "../../core/parameters.js";
import { type Complex, type ComplexArray, complexArray } from "../../math/numerics/complex.js";
import { Series } from "../../math/numerics/laplace-series.js";
import { identity, plus, rowSums } from "../../math/numerics/product.js";
import { runningClocks } from "../rules.js";
import { Committee, type Sizes } from "./committee.js";
import { FixedPass } from "./fixed.js";
import { DiscountedPass } from "./pass.js";

/** A round of the five rules, by the committee's size at its start (the row) and at its end (the column). */
export interface Round {
  /** R_b(s) and R_o(s): E[e^(−s·duration)] on ending in a block, and in an orphan. */
  block: ComplexArray;
  orphan: ComplexArray;
  /** E ∫ e^(−st) dt over the round. s times it is what the rows of the two lack of 1. */
  time: ComplexArray;
}

/** Below this many inner steps, a pass is as quick as a series. */
const LIGHT_PASS = 8000;

let latest: { key: string; transform: RoundTransform } | undefined;

/**
 * The transform of a round. The wait for the first vote, which holds the stalls and all that is slow, is solved
 * exactly at each s. What follows has no rate below γ and β, so a short series can stand in for its passes.
 */
export class RoundTransform {
  readonly committee: Committee;
  readonly pass: DiscountedPass | FixedPass;
  /** About how many terms the series needs. */
  readonly terms: number;
  /** s may lie this far left of the imaginary axis. */
  readonly reach: number;
  private readonly scale: number;
  /** Times are stored in this unit, which keeps them near 1. */
  private readonly longest: number;
  private series?: Series | null;

  /** The latest is kept, so that points that differ only in their demand or their timers share its series. */
  static of(parameters: VotingParameters, sizes: Sizes): RoundTransform {
    const key = JSON.stringify([pick({ ...parameters }, VOTING_NAMES), sizes.lowest, sizes.highest]);
    if (latest?.key !== key) latest = { key, transform: new RoundTransform(parameters, sizes) };
    return latest.transform;
  }

  private constructor(parameters: VotingParameters, sizes: Sizes) {
    const { voteRate, settleRate } = parameters;
    this.committee = new Committee(parameters, sizes);
    this.pass =
      this.committee.count === 1 ? new FixedPass(parameters, sizes.highest) : new DiscountedPass(this.committee);
    const slowest = Math.min(voteRate, settleRate);
    const lastVotes = voteRate * runningClocks(parameters, Math.ceil(sizes.highest / 3));
    this.scale = 1.5 * Math.sqrt(slowest * Math.max(lastVotes, settleRate));
    this.terms = (16 * this.scale) / slowest;
    this.longest = sizes.highest / lastVotes + 1 / settleRate;
    this.reach = this.suitsSeries ? Math.min(slowest / 2, this.scale / (50 + this.terms + sizes.highest)) : slowest / 2;
  }

  get suitsSeries(): boolean {
    return this.pass.work > LIGHT_PASS && this.terms < 330;
  }

  /** Nothing for a real s at which it diverges. */
  at(points: readonly Complex[]): (Round | undefined)[] {
    if (this.suitsSeries && this.series === undefined)
      this.series = Series.of((s) => this.afterFirstVote(s), this.scale) ?? null;
    const packed = this.series ? this.series.at(points) : points.map((s) => this.afterFirstVote(s));
    return points.map((s, i) => this.whole(s, packed[i]));
  }

  /** Without the series. */
  exactly(s: Complex): Round | undefined {
    return this.whole(s, this.afterFirstVote(s));
  }

  /** The mean time that a round spends at each size, by the size at its start. */
  timeBySize(): Float64Array {
    const { count, votes } = this.committee;
    const zero = { re: 0, im: 0 };
    const { voting, block, orphan } = this.pass.run(zero);
    const later = plus(plus(voting.re, block.re), orphan.re).map((time, at) => time * votes[Math.floor(at / count)]);
    const time = plus(identity(count), later);
    this.committee.resolve(zero, votes, { re: time, im: new Float64Array(time.length) });
    return time;
  }

  /** Each row holds a row of R_b, one of R_o, and the time. */
  private afterFirstVote(s: Complex): ComplexArray {
    const { count, parameters } = this.committee;
    const { voting, block, orphan } = this.pass.run(s);
    const width = 2 * count + 1;
    const packed = complexArray(count * width);
    for (const part of ["re", "im"] as const) {
      const [row, blocks, orphans] = [packed[part], block[part], orphan[part]];
      const time = rowSums(plus(plus(voting[part], blocks), orphans), count);
      for (let i = 0; i < count; i++) {
        for (let j = 0; j < count; j++) {
          row[i * width + j] = parameters.settleRate * blocks[i * count + j];
          row[i * width + count + j] = parameters.settleRate * orphans[i * count + j];
        }
        row[i * width + 2 * count] = time[i] / this.longest;
      }
    }
    return packed;
  }

  private whole(s: Complex, packed: ComplexArray): Round | undefined {
    const { count, votes } = this.committee;
    const width = 2 * count + 1;
    for (let i = 0; i < count; i++) {
      for (let at = i * width; at < (i + 1) * width; at++) {
        packed.re[at] *= votes[i];
        packed.im[at] *= votes[i];
      }
      packed.re[i * width + 2 * count] += 1 / this.longest;
    }
    if (!this.committee.resolve(s, votes, packed)) return undefined;
    const columns = (first: number, many: number, unit = 1): ComplexArray => {
      const part = complexArray(count * many);
      for (let i = 0, to = 0; i < count; i++) {
        for (let from = i * width + first, end = from + many; from < end; from++, to++) {
          part.re[to] = unit * packed.re[from];
          part.im[to] = unit * packed.im[from];
        }
      }
      return part;
    };
    return { block: columns(0, count), orphan: columns(count, count), time: columns(2 * count, 1, this.longest) };
  }
}
