import type { Histogram } from "./histogram.js";

export type Tally = keyof Batch["sums"];

/** What one stretch of a run adds up. */
export class Batch {
  readonly sums = {
    time: 0,
    idleTime: 0,
    /** The integrals of the sampler's `position`, and of its square. */
    position: 0,
    positionSquared: 0,
    blocks: 0,
    lostRounds: 0,
    /** The transactions committed, in units of b. */
    packages: 0,
    /** Over the blocks, of the mean latency in each, weighed by how full it is. */
    latency: 0,
    latencySquared: 0,
  };
  /** The integral of each of the protocol's own means. */
  readonly integrals: Float64Array;
  /** The transactions' latencies, once the stretch is over. A full package weighs 1. */
  latencies!: Histogram;

  constructor(meanCount: number) {
    this.integrals = new Float64Array(meanCount);
  }

  addTime(duration: number, isIdle: boolean, position: number, values: Float64Array): void {
    const { sums, integrals } = this;
    sums.time += duration;
    if (isIdle) sums.idleTime += duration;
    sums.position += position * duration;
    sums.positionSquared += position * position * duration;
    for (let i = 0; i < values.length; i++) integrals[i] += values[i] * duration;
  }

  addPackage(meanLatency: number, fullness: number): void {
    this.sums.packages += fullness;
    this.sums.latency += fullness * meanLatency;
    this.sums.latencySquared += fullness * meanLatency * meanLatency;
  }

  absorb(other: Batch): this {
    for (const name of Object.keys(this.sums) as Tally[]) this.sums[name] += other.sums[name];
    for (const [i, integral] of other.integrals.entries()) this.integrals[i] += integral;
    this.latencies.absorb(other.latencies);
    return this;
  }
}
