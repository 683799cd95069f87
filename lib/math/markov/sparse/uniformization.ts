import { total } from "../dense.js";
import { type Chain, largest, outflowsOf, reversed } from "./chain.js";

/** Smaller probabilities are flushed, to keep subnormal numbers out of the loop. */
const TINY = 1e-250;

/**
 * Jensen's uniformization. At a rate Λ above that of the fastest state the chain takes steps of P = I + Q/Λ, and by
 * time t it has taken a Poisson(Λt) number of them. All terms are positive. P is stored by columns, so that a step
 * gathers and never scatters.
 */
export class Walk {
  readonly rate: number;
  /** The law after the steps taken so far. */
  current: Float64Array;
  private next: Float64Array;
  private readonly entries: Chain;
  private readonly stays: Float64Array;

  constructor(chain: Chain, start: Float64Array) {
    const outflows = outflowsOf(chain);
    this.rate = 1.02 * largest(outflows) || 1; // a little more keeps the steps from being periodic
    this.entries = reversed(chain);
    for (let at = 0; at < this.entries.rates.length; at++) this.entries.rates[at] /= this.rate;
    this.stays = outflows.map((outflow) => (this.rate - outflow) / this.rate);
    this.current = start.slice();
    this.next = new Float64Array(chain.size);
  }

  /** Multiplications. */
  get workPerStep(): number {
    return this.entries.targets.length + this.stays.length + 20;
  }

  step(): void {
    const { stays, current, next } = this;
    const { starts, targets, rates } = this.entries;
    for (let state = 0, at = 0; state < next.length; state++) {
      let mass = current[state] * stays[state];
      for (const end = starts[state + 1]; at < end; at++) mass += current[targets[at]] * rates[at];
      next[state] = mass > TINY ? mass : 0;
    }
    this.current = next;
    this.next = current;
  }
}

/** The Poisson weights that are not negligible, from `first` on. They grow out from the mode, as e^(−mean) may underflow. */
export function poissonWeights(mean: number, cutoff = 1e-100): { first: number; weights: Float64Array } {
  const mode = Math.floor(mean);
  const [above, below]: number[][] = [[], []];
  for (let k = mode, weight = 1; weight > cutoff; weight *= mean / ++k) above.push(weight);
  for (let k = mode - 1, weight = mode / mean; weight > cutoff; weight *= k-- / mean) below.push(weight);
  const weights = Float64Array.from(below.reverse().concat(above));
  const all = total(weights);
  return { first: mode - below.length, weights: weights.map((weight) => weight / all) };
}

/** No weight of `poissonWeights` lies further than this from the mean. */
export function poissonReach(mean: number): number {
  return 22 * Math.sqrt(mean) + 100;
}
