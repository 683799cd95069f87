import { randomGamma } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { SystemParameters } from "../../vocabulary/parameters.js";
import { EVENTS, happen, kindOf, rateOf, type VotingState } from "../../voting/rules.js";
import type { Batch } from "./batch.js";

/** The most transactions of a package, besides its last, whose latencies go into the histogram. */
const TAGGED = 15;

/**
 * One sample path, event by event, from the five rules.
 *
 * The pool needs no storage. Service is first come, first served, so each package is the next b arrivals: it is full
 * a Gamma(b)/λ after the one before, and its other arrivals are spread evenly over that span. So a package can be
 * drawn when its turn comes, and neither memory nor time grows with the backlog or with b.
 */
export class Trajectory {
  events = 0;
  time = 0;
  private readonly state: VotingState;
  /** The span over which the package at the head of the pool arrives. */
  private fillStart = 0;
  private fillEnd = 0;
  private readonly rates = new Float64Array(EVENTS.length);
  private readonly uniform: () => number;
  private readonly gamma: () => number;

  constructor(
    private readonly parameters: SystemParameters,
    private readonly mode: "coupled" | "saturated",
    seed: number,
  ) {
    const { minNodes, maxNodes, joinRate, leaveRate, batchSize } = parameters;
    const generator = xoroshiro128plus(seed);
    generator.jump(); // nearby seeds begin alike
    this.uniform = () => uniformFloat64(generator);
    this.gamma = randomGamma.source(this.uniform)(batchSize);
    this.state = { n: joinRate >= leaveRate ? maxNodes : minNodes, m: 0, k: 0 };
    if (mode === "coupled") this.drawPackage();
  }

  /** Runs to the next block, or in saturation to the next settlement. False if `maxEvents` comes first. */
  advance(batch: Batch, maxEvents: number): boolean {
    const { parameters, rates } = this;
    while (this.events < maxEvents) {
      this.events++;
      const idle = this.time < this.fillEnd;
      const stalled = this.state.n < parameters.minNodes;
      let allRates = 0;
      for (let i = 0; i < EVENTS.length; i++) {
        const event = EVENTS[i];
        allRates += idle && (event === "approve" || event === "refuse") ? 0 : rateOf(event, parameters, this.state);
        rates[i] = allRates;
      }
      const wait = allRates > 0 ? -Math.log(1 - this.uniform()) / allRates : Infinity;
      if (idle && this.time + wait >= this.fillEnd) {
        batch.addTime(this.fillEnd - this.time, this.state.n, idle, stalled);
        this.time = this.fillEnd;
        continue;
      }
      batch.addTime(wait, this.state.n, idle, stalled);
      this.time += wait;

      const draw = this.uniform() * allRates;
      let chosen = 0;
      while (rates[chosen] <= draw && rates[chosen] < allRates) chosen++;
      const settles = EVENTS[chosen] === "settle";
      const isBlock = settles && kindOf(parameters, this.state) === "block";
      happen(EVENTS[chosen], this.state);
      if (!settles) continue;

      batch.sums[isBlock ? "blocks" : "orphans"]++;
      if (this.mode === "saturated") return true;
      if (isBlock) {
        this.commit(batch);
        return true;
      }
    }
    return false;
  }

  private commit(batch: Batch): void {
    const { batchSize } = this.parameters;
    const span = this.fillEnd - this.fillStart;
    const shortest = this.time - this.fillEnd;
    const earlierShare = (batchSize - 1) / batchSize;
    batch.addPackage(shortest + (earlierShare * span) / 2);

    batch.latencies.add(shortest, 1 / batchSize);
    const tagged = Math.min(batchSize - 1, TAGGED);
    for (let i = 0; i < tagged; i++) {
      batch.latencies.add(shortest + (span * (i + this.uniform())) / tagged, earlierShare / tagged);
    }
    this.drawPackage();
  }

  private drawPackage(): void {
    this.fillStart = this.fillEnd;
    this.fillEnd += this.gamma() / this.parameters.arrivalRate;
  }
}
