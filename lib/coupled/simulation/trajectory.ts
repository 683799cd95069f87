import { randomBinomial, randomGamma } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { LoadParameters } from "../../core/coupled.js";
import type { Sampler } from "../../rules/protocol/protocol.js";
import type { Batch } from "./batch.js";

/** The most transactions of a package, besides its last, whose latencies go into the histogram. */
const TAGGED = 15;

const NO_ROUND = -Infinity;

/** Random numbers are several times as quick in a loop of their own. */
const DRAWN_AT_ONCE = 1024;

/**
 * One sample path, event by event of a protocol under load.
 *
 * The pool needs no storage. Service is first come, first served, so each package is the next b arrivals: it is full
 * a Gamma(b)/λ after the one before, and its other arrivals are spread evenly over that span. So a package can be
 * drawn when its turn comes, and neither memory nor time grows with the backlog or with b. A partial
 * package is the part of a full one that had arrived when its round began.
 */
export class Trajectory {
  events = 0;
  time = 0;
  /** The span over which the package at the head of the pool arrives. */
  private fillStart = 0;
  private fillEnd = 0;
  /** The end of a pause or a timeout, and when the round under way began. */
  private heldUntil = 0;
  private roundStart = NO_ROUND;
  private readonly parameters: Omit<LoadParameters, "inclusionDelay">;
  private readonly generator: ReturnType<typeof xoroshiro128plus>;
  private readonly uniforms = new Float64Array(DRAWN_AT_ONCE);
  private drawn = DRAWN_AT_ONCE;
  private readonly gamma: () => number;
  private readonly binomial: typeof randomBinomial;

  constructor(
    parameters: LoadParameters,
    private readonly sampler: Sampler,
    private readonly mode: "coupled" | "saturated",
    seed: number,
  ) {
    // A protocol's parameters come in many shapes, and reading from one fixed shape is several times as fast.
    const { arrivalRate, batchSize, batching, blockDelay, timePerTransaction, leaderFailureProbability, roundTimeout } =
      parameters;
    this.parameters = {
      arrivalRate,
      batchSize,
      batching,
      blockDelay,
      timePerTransaction,
      leaderFailureProbability,
      roundTimeout,
    };
    this.generator = xoroshiro128plus(seed);
    this.generator.jump(); // nearby seeds begin alike
    this.gamma = randomGamma.source(() => this.uniform())(batchSize);
    this.binomial = randomBinomial.source(() => this.uniform());
    if (mode === "coupled") this.drawPackage();
  }

  /** Runs to the next block that holds anything, or in saturation to the end of the next round. False if `maxEvents` comes first. */
  advance(batch: Batch, maxEvents: number): boolean {
    const { parameters, sampler } = this;
    while (this.events < maxEvents) {
      this.events++;
      const held = this.time < this.heldUntil;
      const idle = !held && this.time < this.fillEnd && parameters.batching === "full";
      if (!held && !idle && this.roundStart === NO_ROUND && !this.beginRound()) continue;
      const isQuiet = held || idle;
      const quietUntil = held ? this.heldUntil : this.fillEnd;
      const rate = sampler.totalRate(!isQuiet);
      const wait = rate > 0 ? -Math.log(1 - this.uniform()) / rate : Infinity;
      const staysQuiet = isQuiet && this.time + wait >= quietUntil;
      if (wait === Infinity && !isQuiet)
        throw new RangeError("The protocol ends up in a state where no round can start or end.");
      batch.addTime(staysQuiet ? quietUntil - this.time : wait, idle, sampler.position ?? 0, sampler.values);
      this.time = staysQuiet ? quietUntil : this.time + wait;
      const ending = staysQuiet ? undefined : sampler.move(this.uniform() * rate);
      if (!ending) continue;

      if (ending === "block") batch.sums.blocks++;
      else batch.sums.lostRounds++;
      const { roundStart } = this;
      this.roundStart = NO_ROUND;
      const isSaturated = this.mode === "saturated";
      const size = ending === "lost" ? 0 : isSaturated ? parameters.batchSize : this.commit(batch, roundStart);
      if (ending === "block") this.heldUntil = this.time + parameters.timePerTransaction * size + parameters.blockDelay;
      if (isSaturated || size > 0) return true;
    }
    return false;
  }

  /** False when the leader is silent. Without failures nothing is drawn. */
  private beginRound(): boolean {
    const { leaderFailureProbability, roundTimeout } = this.parameters;
    if (leaderFailureProbability > 0 && this.uniform() < leaderFailureProbability)
      this.heldUntil = this.time + roundTimeout;
    else this.roundStart = this.time;
    return this.roundStart !== NO_ROUND;
  }

  /** Returns the transactions in the block. */
  private commit(batch: Batch, roundStart: number): number {
    const { batchSize, timePerTransaction } = this.parameters;
    // A full package ends in an arrival. The others are spread evenly before that, or before the round's start.
    const isFull = this.fillEnd <= roundStart;
    const arrived = (roundStart - this.fillStart) / (this.fillEnd - this.fillStart);
    const spread = isFull ? batchSize - 1 : this.binomial(batchSize - 1, arrived)();
    if (!isFull) this.fillEnd = roundStart;
    const span = this.fillEnd - this.fillStart;
    const count = spread + Number(isFull);
    const shortest = this.time + timePerTransaction * count - this.fillEnd;
    if (count > 0) batch.addPackage(shortest + ((spread / count) * span) / 2, count / batchSize);

    if (isFull) batch.latencies.add(shortest, 1 / batchSize);
    const tagged = Math.min(spread, TAGGED);
    const stride = span / tagged;
    const weight = spread / batchSize / tagged;
    for (let i = 0; i < tagged; i++) batch.latencies.add(shortest + stride * (i + this.uniform()), weight);
    this.drawPackage();
    return count;
  }

  private uniform(): number {
    if (this.drawn === DRAWN_AT_ONCE) this.drawUniforms();
    return this.uniforms[this.drawn++];
  }

  private drawUniforms(): void {
    for (let i = 0; i < DRAWN_AT_ONCE; i++) this.uniforms[i] = uniformFloat64(this.generator);
    this.drawn = 0;
  }

  private drawPackage(): void {
    this.fillStart = this.fillEnd;
    this.fillEnd += this.gamma() / this.parameters.arrivalRate;
  }
}
