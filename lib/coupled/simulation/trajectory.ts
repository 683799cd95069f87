import { randomBinomial, randomGamma } from "d3-random";
import type { LoadParameters } from "../../core/coupled.js";
import { workspace } from "../../math/kernels/workspace.js";
import { UNIFORM_ARRAYS, Uniforms } from "../../math/numerics/uniforms.js";
import type { Sampler } from "../../rules/protocol/protocol.js";
import { Batch } from "./batch.js";
import { TALLY_ARRAYS, Tallies } from "./histogram.js";

/** The most transactions of a package, besides its last, whose latencies go into the histogram. */
const TAGGED = 15;

const NO_ROUND = -Infinity;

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
  private readonly uniforms: Uniforms;
  private readonly latencies: Tallies;
  private readonly gamma: () => number;
  private readonly binomial: typeof randomBinomial;

  constructor(
    parameters: LoadParameters,
    private readonly sampler: Sampler,
    private readonly mode: "coupled" | "saturated",
    seed: number,
    typicalLatency: number,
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
    const arrays = workspace({ ...UNIFORM_ARRAYS, ...TALLY_ARRAYS });
    this.uniforms = new Uniforms(arrays, seed);
    this.latencies = new Tallies(arrays, typicalLatency);
    this.gamma = randomGamma.source(() => this.uniforms.next())(batchSize);
    this.binomial = randomBinomial.source(() => this.uniforms.next());
    if (mode === "coupled") this.drawPackage();
  }

  /** The next `length` blocks, or in saturation rounds. Nothing if `maxEvents` comes first. */
  nextBatch(length: number, maxEvents: number): Batch | undefined {
    const batch = new Batch(this.sampler.values.length);
    for (let filled = 0; filled < length; filled++) if (!this.advance(batch, maxEvents)) return undefined;
    batch.latencies = this.latencies.take();
    return batch;
  }

  /** Runs to the next block that holds anything, or in saturation to the end of the next round. False if `maxEvents` comes first. */
  private advance(batch: Batch, maxEvents: number): boolean {
    const { parameters, sampler } = this;
    while (this.events < maxEvents) {
      this.events++;
      const held = this.time < this.heldUntil;
      const idle = !held && this.time < this.fillEnd && parameters.batching === "full";
      if (!held && !idle && this.roundStart === NO_ROUND && !this.beginRound()) continue;
      const isQuiet = held || idle;
      const quietUntil = held ? this.heldUntil : this.fillEnd;
      const rate = sampler.totalRate(!isQuiet);
      const wait = rate > 0 ? -Math.log(1 - this.uniforms.next()) / rate : Infinity;
      const staysQuiet = isQuiet && this.time + wait >= quietUntil;
      if (wait === Infinity && !isQuiet)
        throw new RangeError("The protocol ends up in a state where no round can start or end.");
      batch.addTime(staysQuiet ? quietUntil - this.time : wait, idle, sampler.position ?? 0, sampler.values);
      this.time = staysQuiet ? quietUntil : this.time + wait;
      const ending = staysQuiet ? undefined : sampler.move(this.uniforms.next() * rate);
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
    if (leaderFailureProbability > 0 && this.uniforms.next() < leaderFailureProbability)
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

    const tagged = Math.min(spread, TAGGED);
    this.latencies.add(
      shortest,
      Number(isFull) / batchSize,
      span,
      spread / batchSize,
      tagged,
      this.uniforms.take(tagged),
    );
    this.drawPackage();
    return count;
  }

  private drawPackage(): void {
    this.fillStart = this.fillEnd;
    this.fillEnd += this.gamma() / this.parameters.arrivalRate;
  }
}
