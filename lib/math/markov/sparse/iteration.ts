import { reportProgress } from "../../../core/progress.js";
import { total } from "../dense.js";
import { type Chain, indexOfLargest, outflowsOf, reversed } from "./chain.js";

export interface Iterated {
  law: Float64Array;
  /** The most by which any probability is off, as a share of itself. Infinite when nothing could be proved. */
  errorBound: number;
  sweeps: number;
}

/** Some minutes' work. */
const MAX_WORK = 6e10;

/** A small chain that needs more is better eliminated. */
const MAX_SWEEPS = 200_000;

/** Progress is judged over this many sweeps. */
const WINDOW = 50;

/**
 * The stationary law by Gauss–Seidel sweeps, with a proof of its accuracy.
 *
 * Let every state's inflow and outflow agree to a share η. The true law over ours is then harmonic, to η a step, for
 * the chain run backwards. So it strays from its value at a reference state by at most η times the mean number of
 * backward steps to that state. A second iteration finds a y with (outflow − inflow of y) ≥ c·(flow of the law) in
 * every other state, and then those steps are at most y/(c·law): Foster's criterion. A stiff chain, in which a small
 * residual means nothing, has no such y of a useful size.
 *
 * @param isHasty gives up as soon as the sweeps are slow, for when another method is still to be tried.
 */
export function solveByIteration(chain: Chain, tolerance: number, isHasty = false): Iterated {
  const sweeper = new Sweeper(chain, isHasty);
  const law = new Float64Array(chain.size).fill(1);
  const none = new Float64Array(chain.size);
  let errorBound = Infinity;
  const settle = (goal: number): boolean => sweeper.iterate(law, none, law, goal);
  if (settle(tolerance * 1e-4)) {
    const steps = sweeper.stepsToReference(law);
    const bound = (): number => 2.01 * steps * (sweeper.imbalance(law) + Number.EPSILON);
    if (steps < Infinity && bound() > tolerance) settle(Math.max(tolerance / (8 * steps), 2 * Number.EPSILON));
    errorBound = bound() < 1e-3 ? bound() : Infinity;
  }
  const all = total(law);
  return { law: law.map((weight) => weight / all), errorBound, sweeps: sweeper.sweeps };
}

class Sweeper {
  sweeps = 0;
  private readonly entries: Chain;
  private readonly outflows: Float64Array;
  private readonly maxSweeps: number;
  /** Below 1 once the sweeps are seen to go round in circles. */
  private relaxation = 1;

  constructor(
    chain: Chain,
    private readonly isHasty: boolean,
  ) {
    this.entries = reversed(chain);
    this.outflows = outflowsOf(chain);
    this.maxSweeps = Math.min(MAX_SWEEPS, MAX_WORK / chain.starts[chain.size]);
  }

  /** Sweeps until no value changes by more than `goal` times its `scale`. False once that is out of reach. */
  iterate(values: Float64Array, sources: Float64Array, scale: Float64Array, goal: number): boolean {
    let best = { change: Infinity, sweeps: this.sweeps };
    while (this.sweeps < this.maxSweeps) {
      const change = this.sweep(values, sources, scale);
      if (!(change > goal)) return change <= goal;
      reportProgress("iterating", Math.log(change) / Math.log(goal));
      if (change < (this.isHasty ? 0.5 : 0.9) * best.change) best = { change, sweeps: this.sweeps };
      const stuckFor = this.sweeps - best.sweeps;
      if (stuckFor > WINDOW && this.isHasty) return false;
      if (stuckFor > WINDOW) this.relaxation = 0.9;
      // At this pace the sweeps that are left would gain under three digits. Near rounding, more are no use.
      if (stuckFor > Math.max(4 * WINDOW, this.maxSweeps / 64) || (stuckFor > WINDOW && change < 1e-14)) return false;
    }
    return false;
  }

  /** The worst share by which a state's inflow misses its outflow. */
  imbalance(law: Float64Array): number {
    let worst = 0;
    for (let state = 0; state < law.length; state++)
      worst = Math.max(worst, Math.abs(this.inflow(law, state) / (law[state] * this.outflows[state]) - 1));
    return worst;
  }

  /** A bound on the mean number of backward steps from any state to the busiest. */
  stepsToReference(law: Float64Array): number {
    const flows = law.map((weight, state) => weight * this.outflows[state]);
    const reference = indexOfLargest(flows);
    // The reference takes in all that the others put out, so this converges as fast as the law did.
    const sources = flows.with(reference, flows[reference] - total(flows));
    const y = new Float64Array(law.length);
    for (const goal of [0.2, 0.02, 0.002]) {
      if (!this.iterate(y, sources, law, goal)) break;
      let [slack, steps] = [Infinity, 0];
      const shift = y[reference] / law[reference];
      for (let state = 0; state < y.length; state++) y[state] -= shift * law[state];
      for (let state = 0; state < y.length; state++) {
        if (state === reference) continue;
        slack = Math.min(slack, (y[state] * this.outflows[state] - this.inflow(y, state)) / flows[state]);
        steps = Math.max(steps, y[state] / law[state]);
      }
      if (slack > 0.5) return steps / slack;
    }
    return Infinity;
  }

  private sweep(values: Float64Array, sources: Float64Array, scale: Float64Array): number {
    const { outflows, relaxation } = this;
    const { starts, targets, rates } = this.entries;
    let worst = 0;
    for (let state = 0, at = 0; state < values.length; state++) {
      let inflow = sources[state];
      for (const end = starts[state + 1]; at < end; at++) inflow += values[targets[at]] * rates[at];
      const value = inflow / outflows[state];
      const change = Math.abs(value - values[state]);
      if (change > worst * scale[state]) worst = change / scale[state];
      values[state] = relaxation * value + (1 - relaxation) * values[state];
    }
    this.sweeps++;
    return worst;
  }

  private inflow(values: Float64Array, state: number): number {
    const { starts, targets, rates } = this.entries;
    let sum = 0;
    for (let at = starts[state]; at < starts[state + 1]; at++) sum += values[targets[at]] * rates[at];
    return sum;
  }
}
