import { checkLimit } from "../core/checks.js";
import type { Timers } from "../core/coupled.js";
import type { VotingParameters } from "../core/parameters.js";
import { dot, total } from "../math/markov/dense.js";
import { gth } from "../math/markov/gth.js";
import { Resolvent } from "../math/markov/resolvent.js";
import { normalize } from "../math/markov/wide.js";
import {
  addScaled,
  type Complex,
  type ComplexArray,
  complexArray,
  exp,
  expm1,
  over,
  scaled,
  times,
} from "../math/numerics/complex.js";
import { plus, product, rowSums } from "../math/numerics/product.js";
import { type Committee, type Sizes, sizesThatMatter } from "../paper/round-transform/committee.js";
import { type Round, RoundTransform } from "../paper/round-transform/transform.js";
import { solveVoting } from "../paper/solve-voting.js";
import { type Drift, driftFor } from "./drift.js";

export type TimedNetwork = VotingParameters & Omit<Timers, "batching">;

/** From the start of one round to the start of the next, as transforms by the committee's size at both. */
export interface Attempt {
  /** F(s): a silent leader and the timeout, or an orphan. */
  fail: ComplexArray;
  /** C(s): a block, and the pause after it. */
  commit: ComplexArray;
  /** E ∫ e^(−st) dt up to the timeout or the settlement. */
  time: ComplexArray;
  /** What the rows of F + C lack of 1, without cancellation. */
  lack: ComplexArray;
}

const MAX_MOVING_NODES = 200;

/** At s = i·STEP a transform's real part is its value at 0, and its imaginary part its slope, both to the last bit. */
const STEP = 1e-100;

/** The rounds of a network with timers, and what they do under a backlog. */
export class Cycle {
  readonly transform: RoundTransform;
  readonly committee: Committee;
  readonly pause: Drift;
  readonly timeout: Drift;
  /** F(0) and C(0), and the mean durations on those paths: −F′(0) and −C′(0). */
  readonly fail: Float64Array;
  readonly commit: Float64Array;
  readonly failTime: Float64Array;
  readonly commitTime: Float64Array;
  /** For a round that starts at each size: its chance of a block, its mean duration, and half its mean square. */
  readonly success: Float64Array;
  readonly duration: Float64Array;
  readonly halfSquare: Float64Array;
  /** Under a backlog: the share of rounds that start at each size, and the blocks per unit time. */
  readonly starts: Float64Array;
  readonly blockRate: number;
  private readonly blocks: Float64Array;
  private readonly retries: Resolvent;

  constructor(
    readonly parameters: TimedNetwork,
    sizes: Sizes = sizesOf(parameters),
  ) {
    this.transform = RoundTransform.of(parameters, sizes);
    this.committee = this.transform.committee;
    this.pause = driftFor(this.committee, parameters.blockDelay);
    this.timeout = driftFor(this.committee, parameters.roundTimeout);
    const { count } = this.committee;
    const round = this.transform.exactly({ re: 0, im: STEP }) as Round;
    const { fail, commit, time } = this.attempt({ re: 0, im: STEP }, round);
    if (!time.re.every((duration) => duration < 1e-10 / STEP)) {
      throw new RangeError(
        "Stalls last too long to compute with: nodes leave so much faster than they join that the committee almost never reaches minNodes.",
      );
    }
    const slope = ({ im }: ComplexArray): Float64Array => im.map((part) => -part / STEP);
    [this.fail, this.commit, this.duration] = [fail.re, commit.re, time.re];
    [this.failTime, this.commitTime, this.halfSquare] = [slope(fail), slope(commit), slope(time)];
    this.success = rowSums(commit.re, count);
    this.blocks = round.block.re;
    this.retries = new Resolvent(
      { re: fail.re.slice(), im: new Float64Array(count * count) },
      { re: this.success.slice(), im: new Float64Array(count) },
    );
    this.starts = stationaryOfRows(plus(fail.re, commit.re), count);
    const blocks = dot(this.starts, this.success);
    this.blockRate = blocks / (dot(this.starts, this.duration) + blocks * parameters.blockDelay);
  }

  attempt(s: Complex, { block, orphan, time: voting }: Round): Attempt {
    const { count } = this.committee;
    const { leaderFailureProbability: f, roundTimeout, blockDelay } = this.parameters;
    const [fail, commit, time, lack] = [count * count, count * count, count, count].map(complexArray);
    const all = (value: Complex): ComplexArray => ({
      re: new Float64Array(count).fill(value.re),
      im: new Float64Array(count).fill(value.im),
    });
    const led = { re: 1 - f, im: 0 };
    addScaled(fail, led, orphan);
    addScaled(time, led, voting);
    if (f > 0) {
      addScaled(fail, scaled(exp(scaled(s, -roundTimeout)), f), {
        re: this.timeout.move,
        im: new Float64Array(count * count),
      });
      addScaled(time, { re: -f, im: 0 }, all(over(expm1(scaled(s, -roundTimeout)), s)));
    }
    const paused =
      blockDelay > 0
        ? { re: product(block.re, this.pause.move, count), im: product(block.im, this.pause.move, count) }
        : block;
    addScaled(commit, times(led, exp(scaled(s, -blockDelay))), paused);
    addScaled(lack, s, time);
    addScaled(lack, scaled(expm1(scaled(s, -blockDelay)), f - 1), {
      re: rowSums(block.re, count),
      im: rowSums(block.im, count),
    });
    return { fail, commit, time, lack };
  }

  /** The rounds that start at each size up to the next block, from these first ones: times (I − F(0))⁻¹. */
  withRetries(first: Float64Array): Float64Array {
    return this.retries.solveReal(first);
  }

  /** The time at each size in these rounds, and in the pauses after them. */
  timeBySize(rounds: Float64Array): Float64Array {
    const { count } = this.committee;
    const f = this.parameters.leaderFailureProbability;
    const led = plus(
      product(rounds, this.transform.timeBySize(), count),
      product(product(rounds, this.blocks, count), this.pause.time, count),
    );
    return plus(
      led.map((time) => (1 - f) * time),
      product(rounds, this.timeout.time, count),
      f,
    );
  }
}

export function hasTimers({ blockDelay, leaderFailureProbability, roundTimeout }: TimedNetwork): boolean {
  return blockDelay > 0 || leaderFailureProbability * roundTimeout > 0;
}

/** The blocks per unit time, the share of time stalled and the mean committee, with a package always waiting. */
export function underBacklog(
  parameters: TimedNetwork,
): Record<"blockRate" | "stalledProbability" | "meanNodes", number> {
  if (!hasTimers(parameters)) return solveVoting(withoutTimers(parameters));
  const cycle = new Cycle(parameters);
  return { blockRate: cycle.blockRate, ...committeeMeasures(cycle.committee, cycle.timeBySize(cycle.starts)) };
}

export function committeeMeasures(
  committee: Committee,
  timeBySize: Float64Array,
): Record<"stalledProbability" | "meanNodes", number> {
  const times = timeBySize.map((time) => Math.max(time, 0)); // rounding may leave a size that is never reached below 0
  const mean = (value: (n: number) => number): number => dot(times, committee.bySize(value)) / total(times);
  return { stalledProbability: mean((n) => Number(n < committee.parameters.minNodes)), meanNodes: mean((n) => n) };
}

export function checkCommitteeSize({ maxNodes, leaveRate }: VotingParameters, purpose: string): void {
  if (leaveRate > 0) checkLimit("maxNodes", maxNodes, MAX_MOVING_NODES, `${purpose} of a committee that nodes leave`);
}

export function stationaryOfRows(matrix: Float64Array, count: number): Float64Array {
  return Float64Array.from(
    normalize(gth(Array.from({ length: count }, (_, i) => matrix.slice(i * count, (i + 1) * count)))),
  );
}

export function withoutTimers({
  minNodes,
  maxNodes,
  joinRate,
  leaveRate,
  voteRate,
  settleRate,
  approvalProbability,
  clocks,
}: VotingParameters): VotingParameters {
  return { minNodes, maxNodes, joinRate, leaveRate, voteRate, settleRate, approvalProbability, clocks };
}

/** A rare size weighs in the latency by its probability times the length of a stay there, which slow churn makes long. */
function sizesOf(parameters: TimedNetwork): Sizes {
  checkCommitteeSize(parameters, "the exact latency or the timers");
  const { joinRate, leaveRate, settleRate } = parameters;
  return sizesThatMatter(parameters, true, 1e-14 * Math.min(1, Math.min(joinRate, leaveRate) / settleRate));
}
