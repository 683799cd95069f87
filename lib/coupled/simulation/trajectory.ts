import { randomBinomial, randomGamma } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { CoupledParameters } from "../../core/coupled.js";
import { EVENTS, happen, kindOf, rateOf, type VotingState } from "../../paper/rules.js";
import type { Batch } from "./batch.js";

/** The most transactions of a package, besides its last, whose latencies go into the histogram. */
const TAGGED = 15;

/**
 * One sample path, event by event, from the five rules.
 *
 * The pool needs no storage. Service is first come, first served, so each package is the next b arrivals: it is full
 * a Gamma(b)/λ after the one before, and its other arrivals are spread evenly over that span. So a package can be
 * drawn when its turn comes, and neither memory nor time grows with the backlog or with b. A partial
 * package is the part of a full one that had arrived when its round began.
 */
export class Trajectory {
  events = 0;
  time = 0;
  private readonly state: VotingState;
  /** The span over which the package at the head of the pool arrives. */
  private fillStart = 0;
  private fillEnd = 0;
  /** The end of a pause or a timeout, and when the round under way began. */
  private heldUntil = 0;
  private roundStart?: number;
  private readonly rates = new Float64Array(EVENTS.length);
  private readonly uniform: () => number;
  private readonly gamma: () => number;
  private readonly binomial: typeof randomBinomial;

  constructor(
    private readonly parameters: CoupledParameters,
    private readonly mode: "coupled" | "saturated",
    seed: number,
  ) {
    const { minNodes, maxNodes, joinRate, leaveRate, batchSize } = parameters;
    const generator = xoroshiro128plus(seed);
    generator.jump(); // nearby seeds begin alike
    this.uniform = () => uniformFloat64(generator);
    this.gamma = randomGamma.source(this.uniform)(batchSize);
    this.binomial = randomBinomial.source(this.uniform);
    this.state = { n: joinRate >= leaveRate ? maxNodes : minNodes, m: 0, k: 0 };
    if (mode === "coupled") this.drawPackage();
  }

  /** Runs to the next block that holds anything, or in saturation to the next settlement. False if `maxEvents` comes first. */
  advance(batch: Batch, maxEvents: number): boolean {
    const { parameters, rates } = this;
    while (this.events < maxEvents) {
      this.events++;
      const held = this.time < this.heldUntil;
      const idle = !held && this.time < this.fillEnd && parameters.batching === "full";
      if (!held && !idle && this.roundStart === undefined && !this.beginRound()) continue;
      const isQuiet = held || idle;
      const quietUntil = held ? this.heldUntil : this.fillEnd;
      const stalled = this.state.n < parameters.minNodes;
      const allRates = this.addUpRates(isQuiet);
      const wait = allRates > 0 ? -Math.log(1 - this.uniform()) / allRates : Infinity;
      if (isQuiet && this.time + wait >= quietUntil) {
        batch.addTime(quietUntil - this.time, this.state.n, idle, stalled);
        this.time = quietUntil;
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
      const { roundStart = 0 } = this;
      this.roundStart = undefined;
      if (isBlock) this.heldUntil = this.time + parameters.blockDelay;
      if (this.mode === "saturated" || (isBlock && this.commit(batch, roundStart))) return true;
    }
    return false;
  }

  /** The running sums of the rates, in the order of EVENTS. With its name written out, each rule is compiled alone. */
  private addUpRates(isQuiet: boolean): number {
    const { parameters, state, rates } = this;
    rates[0] = rateOf("join", parameters, state);
    rates[1] = rates[0] + rateOf("leave", parameters, state);
    rates[2] = rates[1] + (isQuiet ? 0 : rateOf("approve", parameters, state));
    rates[3] = rates[2] + (isQuiet ? 0 : rateOf("refuse", parameters, state));
    rates[4] = rates[3] + rateOf("settle", parameters, state);
    return rates[4];
  }

  /** False when the leader is silent. Without failures nothing is drawn. */
  private beginRound(): boolean {
    const { leaderFailureProbability, roundTimeout } = this.parameters;
    if (leaderFailureProbability > 0 && this.uniform() < leaderFailureProbability)
      this.heldUntil = this.time + roundTimeout;
    else this.roundStart = this.time;
    return this.roundStart !== undefined;
  }

  /** False for an empty block. */
  private commit(batch: Batch, roundStart: number): boolean {
    const { batchSize } = this.parameters;
    // A full package ends in an arrival. The others are spread evenly before that, or before the round's start.
    const isFull = this.fillEnd <= roundStart;
    const arrived = (roundStart - this.fillStart) / (this.fillEnd - this.fillStart);
    const spread = isFull ? batchSize - 1 : this.binomial(batchSize - 1, arrived)();
    if (!isFull) this.fillEnd = roundStart;
    const span = this.fillEnd - this.fillStart;
    const shortest = this.time - this.fillEnd;
    const count = spread + Number(isFull);
    if (count > 0) batch.addPackage(shortest + ((spread / count) * span) / 2, count / batchSize);

    if (isFull) batch.latencies.add(shortest, 1 / batchSize);
    const tagged = Math.min(spread, TAGGED);
    for (let i = 0; i < tagged; i++) {
      batch.latencies.add(shortest + (span * (i + this.uniform())) / tagged, spread / batchSize / tagged);
    }
    this.drawPackage();
    return count > 0;
  }

  private drawPackage(): void {
    this.fillStart = this.fillEnd;
    this.fillEnd += this.gamma() / this.parameters.arrivalRate;
  }
}
