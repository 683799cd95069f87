import type { VotingParameters } from "../core/parameters.js";
import { total } from "../math/markov/dense.js";
import { blockQuorum, runningClocks } from "../paper/rules.js";

const CELLS = 400;

/**
 * The time of a round in which every vote approves: the wait for a quorum, then an exponential settlement. The first
 * is tabulated once, at a mean of 1, and the second is added in closed form. So a fit can try thousands of rates.
 */
export class RoundTime {
  /** The mean wait for a quorum, times the vote rate. */
  readonly votesPerRate: number;
  /** Its standard deviation, over its mean. */
  readonly variation: number;
  private readonly start: number;
  private readonly step: number;
  /** At each edge of a cell: the chance that the quorum comes later, and the integral of that from there on. */
  private readonly later = new Float64Array(CELLS + 1);
  private readonly laterArea = new Float64Array(CELLS + 1);

  constructor(nodes: number, clocks: VotingParameters["clocks"]) {
    const quorum = blockQuorum(nodes);
    const waits = Array.from(
      { length: quorum },
      (_, votes) => 1 / runningClocks({ clocks } as VotingParameters, nodes - votes),
    );
    const mean = total(waits);
    this.votesPerRate = mean;
    this.variation = Math.hypot(...waits) / mean;
    this.start = Math.max(0, 1 - 6.5 * this.variation);
    this.step = (1 + (6.5 + 12 * this.variation) * this.variation - this.start) / CELLS;

    // An Erlang density, or that of an order statistic of exponentials.
    const logDensity = (t: number): number =>
      clocks === "shared"
        ? (quorum - 1) * Math.log(t) - t
        : (quorum - 1) * Math.log(-Math.expm1(-t)) - (nodes - quorum + 1) * t;
    const { later, laterArea } = this;
    for (let cell = CELLS - 1; cell >= 0; cell--) {
      const at = (part: number): number =>
        Math.exp(logDensity(mean * (this.start + (cell + part) * this.step)) - logDensity(mean));
      later[cell] = later[cell + 1] + at(0.2113) + at(0.7887);
    }
    for (let cell = CELLS; cell >= 0; cell--) later[cell] /= later[0];
    for (let cell = CELLS - 1; cell >= 0; cell--)
      laterArea[cell] = laterArea[cell + 1] + (this.step * (later[cell] + later[cell + 1])) / 2;
  }

  /**
   * The chance that a round lasts beyond a time, for these mean times of its two parts. Stamps that are rounded to
   * `resolution` show the mean of that over one step.
   */
  beyond(voting: number, settling: number, resolution: number): (time: number) => number {
    const { later, laterArea } = this;
    const [start, step] = [this.start * voting, this.step * voting];
    // The chance of being in the settlement, which the quorum feeds at an even rate within each cell.
    const advance = (from: number, cell: number, time: number, gone = -Math.expm1(-time / settling)): number =>
      from * (1 - gone) + (cell < CELLS ? ((later[cell] - later[cell + 1]) / step) * settling * gone : 0);
    const settles = new Float64Array(CELLS + 1);
    const gone = -Math.expm1(-step / settling);
    for (let cell = 0; cell < CELLS; cell++) settles[cell + 1] = advance(settles[cell], cell, step, gone);

    const at = (time: number, isArea: boolean): number => {
      if (time <= start) return isArea ? start - time + voting * laterArea[0] + settling : 1;
      const cell = Math.min(Math.floor((time - start) / step), CELLS);
      const into = time - start - cell * step;
      const waiting = cell < CELLS ? later[cell] + ((later[cell + 1] - later[cell]) * into) / step : 0;
      const chance = waiting + advance(settles[cell], cell, into);
      if (!isArea) return chance;
      return (
        settling * chance +
        (cell < CELLS ? voting * laterArea[cell + 1] + ((step - into) * (waiting + later[cell + 1])) / 2 : 0)
      );
    };
    if (resolution < 0.01 * (settling + this.variation * voting)) return (time) => at(time, false);
    return (time) => (at(time - resolution / 2, true) - at(time + resolution / 2, true)) / resolution;
  }
}
