import { randomBinomial, randomGamma } from "d3-random";
import type { LoadParameters } from "../../core/coupled.js";
import { generatorOf, uniformsFrom } from "../../math/numerics/uniforms.js";
import type { Sampler } from "../../rules/protocol/protocol.js";
import { Batch, TALLIES } from "./batch.js";
import { TALLY_ARRAYS, Tallies } from "./histogram.js";

/** The first fields of the kernels' record `Path`. The package at the head of the pool arrives between the two fills. */
const [EVENTS, TIME, FILL_START, FILL_END, ROUND_START] = [0, 1, 2, 3, 4];

/** Why a kernel stopped, other than at the end of a round. */
const [OUT_OF_EVENTS, STUCK] = [3, 4];

/**
 * One sample path of a protocol under load. The kernels of `trajectory.ts` follow it event by event, and this draws the
 * arrivals.
 *
 * The pool needs no storage. Service is first come, first served, so each package is the next b arrivals: it is full
 * a Gamma(b)/λ after the one before, and its other arrivals are spread evenly over that span. So a package can be
 * drawn when its turn comes, and neither memory nor time grows with the backlog or with b. A partial
 * package is the part of a full one that had arrived when its round began.
 */
export class Trajectory {
  private readonly path: Float64Array;
  private readonly sums: Float64Array;
  private readonly latencies: Tallies;
  private readonly follow: () => number;
  private readonly commit: (spread: number) => number;
  private readonly drawSpan: () => number;
  private readonly drawArrived: (share: number) => number;
  private readonly batchSize: number;

  constructor(
    parameters: LoadParameters,
    sampler: Sampler,
    private readonly mode: "coupled" | "saturated",
    { seed, maxEvents, typicalLatency }: Record<"seed" | "maxEvents" | "typicalLatency", number>,
  ) {
    const { arrivalRate, batchSize, batching, blockDelay, timePerTransaction, leaderFailureProbability, roundTimeout } =
      parameters;
    const { arrays, follow, record } = sampler.layOut({
      path: Float64Array.of(
        ...[0, 0, 0, 0, -Infinity, 0, maxEvents],
        ...[batchSize, Number(batching === "full"), Number(mode === "saturated")],
        ...[blockDelay, timePerTransaction, leaderFailureProbability, roundTimeout, typicalLatency],
      ),
      sums: TALLIES.length + sampler.meanCount,
      generator: generatorOf(seed),
      ...TALLY_ARRAYS,
    });
    this.path = arrays.path;
    this.sums = arrays.sums;
    this.latencies = new Tallies(arrays, typicalLatency);
    this.batchSize = batchSize;

    // An array's `byteOffset` is slow to read.
    const [path, sums, generator, bins] = [arrays.path, arrays.sums, arrays.generator, arrays.tables].map(
      ({ byteOffset }) => byteOffset,
    );
    const { commitPackage } = arrays.kernels;
    const uniform = uniformsFrom(arrays);
    const [gamma, binomial] = [randomGamma.source(uniform)(batchSize), randomBinomial.source(uniform)];
    this.follow = () => follow(path, sums, generator, record);
    this.commit = (spread) => commitPackage(path, sums, generator, bins, spread);
    this.drawSpan = () => gamma() / arrivalRate;
    this.drawArrived = (share) => binomial(batchSize - 1, share)();
    if (mode === "coupled") this.drawPackage();
  }

  get events(): number {
    return this.path[EVENTS];
  }

  get time(): number {
    return this.path[TIME];
  }

  /** The next `length` blocks, or in saturation rounds. Nothing if the events run out first. */
  nextBatch(length: number): Batch | undefined {
    for (let filled = 0; filled < length; ) {
      const stop = this.follow();
      if (stop === OUT_OF_EVENTS) return undefined;
      if (stop === STUCK) throw new RangeError("The protocol ends up in a state where no round can start or end.");
      if (this.mode === "saturated" || this.takePackage() > 0) filled++;
    }
    const batch = new Batch(this.sums, this.latencies.take());
    this.sums.fill(0);
    return batch;
  }

  /** Returns the transactions in the block. */
  private takePackage(): number {
    const { path } = this;
    const isFull = path[FILL_END] <= path[ROUND_START];
    const share = (path[ROUND_START] - path[FILL_START]) / (path[FILL_END] - path[FILL_START]);
    const size = this.commit(isFull ? this.batchSize - 1 : this.drawArrived(share));
    this.drawPackage();
    return size;
  }

  private drawPackage(): void {
    const { path } = this;
    path[FILL_START] = path[FILL_END];
    path[FILL_END] += this.drawSpan();
  }
}
