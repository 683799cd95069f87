import { reportProgress } from "../../../core/progress.js";
import type { Chain } from "./chain.js";
import { forwardTerms } from "./forward-terms.js";
import { gather, LANES, scatter, substitute } from "./lanes.js";
import type { Layout } from "./layout.js";

/** Stands in for an outflow that underflowed. The time in its state then shows that the state must become a hub. */
const LEAST_PIVOT = 1e-290;

/**
 * The sparse GTH factors of a chain without its hubs. With them one pass finds the time x that the chain spends in
 * each state before it meets a hub. Part by part,
 *
 *     forwards   y(j) = Σ x(i)·rate(i, j) over earlier parts + Σ y(k)·share(k, j) over earlier k in its own,
 *     backwards  x(k) = (y(k) + Σ x(i)·rate′(i, k) over later i in its own) / outflow′(k),
 *
 * where a prime marks the chain in which all before k are censored. Each outflow is a sum, so nothing is subtracted.
 * Everything is numbered by its place in the layout.
 */
export class Factors {
  readonly hubs: number;
  private readonly partStarts: Int32Array;
  private readonly forwards: Chain;
  private readonly backwards: Chain;
  /** The moves into hubs. */
  private readonly exits: Chain;
  private readonly inverses: Float64Array;

  constructor(layout: Layout) {
    const { chain } = layout;
    const { size } = chain;
    this.partStarts = layout.partStarts;
    this.hubs = layout.partStarts[0];
    this.backwards = { ...layout.later, rates: new Float64Array(layout.later.targets.length) };
    this.inverses = new Float64Array(size);
    const { forwards, exits, firstShare } = forwardTerms(chain, layout);
    this.forwards = forwards;
    this.exits = exits;
    this.eliminate(chain, layout, firstShare);
  }

  /** The rates between the hubs, with all else censored. Eight hubs share each walk through the factors. */
  hubRates(): Float64Array[] {
    const { hubs, partStarts, forwards, backwards, exits, inverses } = this;
    const rows = Array.from({ length: hubs }, () => new Float64Array(hubs));
    if (hubs === 1) return rows;
    const times = new Float64Array(LANES * forwards.size);
    const arrivals = new Float64Array(LANES * hubs);
    for (let first = 0; first < hubs; first += LANES) {
      reportProgress("linking the restarts", first / hubs);
      const lanes = Math.min(LANES, hubs - first);
      times.fill(0, 0, LANES * hubs);
      for (let lane = 0; lane < lanes; lane++) times[LANES * (first + lane) + lane] = 1;
      arrivals.fill(0);
      scatter(exits, times, arrivals, 0, hubs);
      for (let part = 0; part + 1 < partStarts.length; part++) {
        gather(forwards, times, partStarts[part], partStarts[part + 1]);
        substitute(backwards, inverses, times, partStarts[part], partStarts[part + 1]);
        scatter(exits, times, arrivals, partStarts[part], partStarts[part + 1]);
      }
      for (let lane = 0; lane < lanes; lane++)
        for (let to = 0; to < hubs; to++) rows[first + lane][to] = arrivals[LANES * to + lane];
    }
    return rows;
  }

  /** The time in each state, given that in the hubs, when every other state is also entered at the rate `source`, or at its own. */
  times(inHubs: ArrayLike<number>, source: number | Float64Array): Float64Array {
    const { partStarts, forwards, backwards, inverses } = this;
    const times = new Float64Array(forwards.size);
    if (typeof source === "number") times.fill(source, this.hubs);
    else times.set(source.subarray(this.hubs), this.hubs);
    times.set(inHubs);
    for (let part = 0; part + 1 < partStarts.length; part++) {
      const [first, end] = [partStarts[part], partStarts[part + 1]];
      for (let place = first; place < end; place++) times[place] += inflow(forwards, times, place);
      for (let place = end - 1; place >= first; place--)
        times[place] = (times[place] + inflow(backwards, times, place)) * inverses[place];
    }
    return times;
  }

  /**
   * The transpose of `times`: what is earned from each state until it meets a hub, which then pays `atHubs`. A hub's own
   * entry is what it earns in that way for each unit of time in it.
   */
  earnings(atHubs: Float64Array, rewards: Float64Array): Float64Array {
    const { partStarts, forwards, backwards, exits, inverses } = this;
    const earnings = rewards.slice();
    for (let place = 0; place < earnings.length; place++) earnings[place] += inflow(exits, atHubs, place);
    for (let part = partStarts.length - 2; part >= 0; part--) {
      for (let place = partStarts[part]; place < partStarts[part + 1]; place++) {
        earnings[place] *= inverses[place];
        passOn(backwards, earnings, place);
      }
      for (let place = partStarts[part + 1] - 1; place >= partStarts[part]; place--) passOn(forwards, earnings, place);
    }
    return earnings;
  }

  /** The flow into each hub, given the time in each state. */
  arrivals(times: Float64Array): Float64Array {
    const { size, starts, targets, rates } = this.exits;
    const flows = new Float64Array(this.hubs);
    for (let place = 0, at = 0; place < size; place++)
      for (const end = starts[place + 1]; at < end; at++) flows[targets[at]] += times[place] * rates[at];
    return flows;
  }

  /** Roughly the logarithms of `times` with a source, for when those overflow: each sum is taken as its largest term. */
  logTimes(): Float64Array {
    const { partStarts, forwards, backwards, inverses } = this;
    const logs = new Float64Array(forwards.size);
    const raise = ({ starts, targets, rates }: Chain, place: number): void => {
      for (let at = starts[place]; at < starts[place + 1]; at++)
        logs[place] = Math.max(logs[place], logs[targets[at]] + Math.log(rates[at]));
    };
    for (let part = 0; part + 1 < partStarts.length; part++) {
      for (let place = partStarts[part]; place < partStarts[part + 1]; place++) raise(forwards, place);
      for (let place = partStarts[part + 1] - 1; place >= partStarts[part]; place--) {
        raise(backwards, place);
        logs[place] += Math.log(inverses[place]);
      }
    }
    return logs;
  }

  /** Row by row: a state's moves to those before it are rerouted the way that those states leave. */
  private eliminate(
    { size, starts, targets, rates }: Chain,
    { partStarts, later }: Layout,
    firstShare: Int32Array,
  ): void {
    const { forwards, backwards, inverses } = this;
    const [laterStarts, laterPlaces] = [later.starts, later.targets];
    const shares = new Float64Array(laterPlaces.length);
    const exitShares = new Float64Array(size);
    const row = new Float64Array(size);
    const next = laterStarts.slice();
    for (let part = 0; part + 1 < partStarts.length; part++) {
      const [first, end] = [partStarts[part], partStarts[part + 1]];
      for (let place = first; place < end; place++) {
        if (place % 256 === 255) reportProgress("eliminating states", place / size);
        let exit = 0;
        for (let at = starts[place]; at < starts[place + 1]; at++) {
          const to = targets[at];
          if (to >= first && to < end) row[to] += rates[at];
          else exit += rates[at];
        }
        for (let at = firstShare[place]; at < forwards.starts[place + 1]; at++) {
          const earlier = forwards.targets[at];
          const rate = row[earlier];
          const link = next[earlier]++;
          row[earlier] = 0;
          backwards.rates[link] = rate;
          forwards.rates[at] = shares[link];
          if (rate === 0) continue;
          exit += rate * exitShares[earlier];
          for (let i = laterStarts[earlier], stop = laterStarts[earlier + 1]; i < stop; i++)
            row[laterPlaces[i]] += rate * shares[i];
        }
        let outflow = exit;
        for (let i = laterStarts[place]; i < laterStarts[place + 1]; i++) outflow += row[laterPlaces[i]];
        outflow = Math.max(outflow, LEAST_PIVOT);
        for (let i = laterStarts[place]; i < laterStarts[place + 1]; i++) {
          shares[i] = row[laterPlaces[i]] / outflow;
          row[laterPlaces[i]] = 0;
        }
        row[place] = 0;
        exitShares[place] = exit / outflow;
        inverses[place] = 1 / outflow;
      }
    }
  }
}

function passOn({ starts, targets, rates }: Chain, earnings: Float64Array, place: number): void {
  for (let at = starts[place]; at < starts[place + 1]; at++) earnings[targets[at]] += earnings[place] * rates[at];
}

function inflow({ starts, targets, rates }: Chain, times: Float64Array, place: number): number {
  let sum = 0;
  for (let at = starts[place]; at < starts[place + 1]; at++) sum += times[targets[at]] * rates[at];
  return sum;
}
