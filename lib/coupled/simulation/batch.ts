import { Histogram } from "./histogram.js";

export type Sum = keyof Batch["sums"];

/** What one stretch of a run adds up. */
export class Batch {
  readonly sums = {
    time: 0,
    idleTime: 0,
    stalledTime: 0,
    nodeTime: 0,
    nodeSquaredTime: 0,
    blocks: 0,
    orphans: 0,
    /** The transactions committed, in units of b. */
    packages: 0,
    /** Over the blocks, of the mean latency in each, weighed by how full it is. */
    latency: 0,
    latencySquared: 0,
  };
  /** The transactions' latencies; a full package weighs 1. */
  readonly latencies: Histogram;

  constructor(typicalLatency: number) {
    this.latencies = new Histogram(typicalLatency);
  }

  addTime(duration: number, nodes: number, idle: boolean, stalled: boolean): void {
    this.sums.time += duration;
    if (idle) this.sums.idleTime += duration;
    if (stalled) this.sums.stalledTime += duration;
    this.sums.nodeTime += nodes * duration;
    this.sums.nodeSquaredTime += nodes * nodes * duration;
  }

  addPackage(meanLatency: number, fullness: number): void {
    this.sums.packages += fullness;
    this.sums.latency += fullness * meanLatency;
    this.sums.latencySquared += fullness * meanLatency * meanLatency;
  }

  absorb(other: Batch): this {
    for (const name of Object.keys(this.sums) as Sum[]) this.sums[name] += other.sums[name];
    this.latencies.absorb(other.latencies);
    return this;
  }
}
