import type { VotingParameters } from "../../core/parameters.js";
import type { Sampler } from "../../rules/protocol/protocol.js";
import { EVENTS, happen, kindOf, rateOf, type VotingState } from "../rules.js";

/** A sample path of the five rules. No state is listed, so any committee fits in memory. */
export class VotingSampler implements Sampler {
  readonly values = new Float64Array(2);
  position: number | undefined;
  private readonly state: VotingState;
  /** The running sums of the rates, in the order of EVENTS. */
  private readonly rates = new Float64Array(EVENTS.length);

  constructor(private readonly parameters: VotingParameters) {
    const { minNodes, maxNodes, joinRate, leaveRate } = parameters;
    this.state = { n: joinRate >= leaveRate ? maxNodes : minNodes, m: 0, k: 0 };
    this.noteSize();
  }

  /** With its name written out, each rule is compiled alone. */
  totalRate(isInRound: boolean): number {
    const { parameters, state, rates } = this;
    rates[0] = rateOf("join", parameters, state);
    rates[1] = rates[0] + rateOf("leave", parameters, state);
    rates[2] = rates[1] + (isInRound ? rateOf("approve", parameters, state) : 0);
    rates[3] = rates[2] + (isInRound ? rateOf("refuse", parameters, state) : 0);
    rates[4] = rates[3] + rateOf("settle", parameters, state);
    return rates[4];
  }

  move(place: number): "block" | "lost" | undefined {
    const { rates, state } = this;
    let chosen = 0;
    while (rates[chosen] <= place && rates[chosen] < rates[4]) chosen++;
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
