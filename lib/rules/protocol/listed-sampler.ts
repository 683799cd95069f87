import type { ListedProtocol } from "./list-protocol.js";
import type { Sampler } from "./protocol.js";

/** A sample path through a listed protocol. No rule is called again. */
export class ListedSampler implements Sampler {
  readonly values: Float64Array;
  position: number | undefined;
  private state = 0;
  /** For each move, its rate and those of the state's moves before it. */
  private readonly runningRates: Float64Array;
  private readonly driftRates: Float64Array;

  constructor(
    private readonly listed: ListedProtocol,
    start: number,
  ) {
    const { chain, betweenCount, ranges } = listed;
    this.values = new Float64Array(ranges.length);
    this.runningRates = new Float64Array(chain.rates.length);
    this.driftRates = new Float64Array(betweenCount);
    for (let state = 0; state < chain.size; state++) {
      for (let at = chain.starts[state], sum = 0; at < chain.starts[state + 1]; at++) {
        sum += chain.rates[at];
        this.runningRates[at] = sum;
        if (state < betweenCount && chain.targets[at] < betweenCount) this.driftRates[state] = sum;
      }
    }
    this.enter(start);
  }

  totalRate(isInRound: boolean): number {
    const { starts } = this.listed.chain;
    if (!isInRound) return this.driftRates[this.state];
    return starts[this.state] < starts[this.state + 1] ? this.runningRates[starts[this.state + 1] - 1] : 0;
  }

  move(place: number): "block" | "lost" | undefined {
    const { chain, betweenCount } = this.listed;
    const from = this.state;
    let at = chain.starts[from];
    while (this.runningRates[at] <= place && at + 1 < chain.starts[from + 1]) at++;
    const to = chain.targets[at];
    const isBlock = to >= betweenCount && to < 2 * betweenCount;
    this.enter(isBlock ? to - betweenCount : to);
    return isBlock ? "block" : to < betweenCount && from >= betweenCount ? "lost" : undefined;
  }

  private enter(state: number): void {
    const { values, listed } = this;
    this.state = state;
    if (state < listed.betweenCount && listed.betweenCount > 1) this.position = state;
    for (let i = 0; i < values.length; i++) values[i] = listed.values[state * values.length + i];
  }
}
