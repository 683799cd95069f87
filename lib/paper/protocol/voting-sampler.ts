import type { VotingParameters } from "../../core/parameters.js";
import type { Sampler } from "../../rules/protocol/protocol.js";
import { EVENTS, happen, kindOf, rateOf, type VotingState } from "../rules.js";

/** All states of some 20 nodes. A power of two. */
const REMEMBERED = 4096;

/** A sample path of the five rules. No state is listed, so any committee fits in memory. */
export class VotingSampler implements Sampler {
  readonly values = new Float64Array(2);
  position: number | undefined;
  private readonly state: VotingState;
  /** The running sums of the rates, in the order of EVENTS, for states met lately. `row` is where the current ones start. */
  private readonly rates = new Float64Array(REMEMBERED * EVENTS.length);
  private readonly keys = new Float64Array(REMEMBERED).fill(-1);
  private readonly radix: number;
  private row = 0;

  constructor(private readonly parameters: VotingParameters) {
    const { minNodes, maxNodes, joinRate, leaveRate } = parameters;
    this.radix = maxNodes + 1;
    this.state = { n: joinRate >= leaveRate ? maxNodes : minNodes, m: 0, k: 0 };
    this.noteSize();
  }

  totalRate(isInRound: boolean): number {
    const { n, m, k } = this.state;
    const key = 2 * ((n * this.radix + m) * this.radix + k) + Number(isInRound);
    const slot = (2 * (n * 331 + m * 19 + k) + Number(isInRound)) & (REMEMBERED - 1);
    this.row = slot * EVENTS.length;
    if (this.keys[slot] !== key) this.noteRates(isInRound);
    this.keys[slot] = key;
    return this.rates[this.row + 4];
  }

  /** With its name written out, each rule is compiled alone. */
  private noteRates(isInRound: boolean): void {
    const { parameters, state, rates, row } = this;
    rates[row] = rateOf("join", parameters, state);
    rates[row + 1] = rates[row] + rateOf("leave", parameters, state);
    rates[row + 2] = rates[row + 1] + (isInRound ? rateOf("approve", parameters, state) : 0);
    rates[row + 3] = rates[row + 2] + (isInRound ? rateOf("refuse", parameters, state) : 0);
    rates[row + 4] = rates[row + 3] + rateOf("settle", parameters, state);
  }

  move(place: number): "block" | "lost" | undefined {
    const { rates, row, state } = this;
    let chosen = 0;
    while (rates[row + chosen] <= place && rates[row + chosen] < rates[row + 4]) chosen++;
    const event = EVENTS[chosen];
    const ending = event !== "settle" ? undefined : kindOf(this.parameters, state) === "block" ? "block" : "lost";
    happen(event, state);
    if (chosen < 2) this.noteSize();
    return ending;
  }

  private noteSize(): void {
    const { n } = this.state;
    this.values[0] = Number(n < this.parameters.minNodes);
    this.values[1] = n;
    if (this.parameters.leaveRate > 0) this.position = n;
  }
}
