import { Matrix } from "../../numerics/ml-matrix.cjs";
import { leftMultiply, sojournTimes } from "../dense.js";
import { Aggregation } from "./aggregation.js";
import type { Chain } from "./chain.js";
import { restartsOf } from "./elimination.js";
import { Factors } from "./factors.js";
import { type Layout, layOut } from "./layout.js";
import { TINY } from "./uniformization.js";

/** The steps could not be solved to their accuracy, or not within the work allowed. */
export class OutOfReach extends Error {}

/** Factors serve while making them costs less than this for each move, or a second or two in all. */
const CHEAP = 3000;
const LEAST_WORK = 2e9;

/** One in this many of the steps that are iterated is solved twice, and must then be this accurate. */
const CHECK_EVERY = 128;
const STEP_TOLERANCE = 1e-10;

/**
 * Takes a law to that after an exponential time: law·rate·(rate − Q)⁻¹, a step of the implicit Euler method. Its cost
 * does not depend on how long that time is, and nothing is subtracted. The chain gets one more state, the *clock*, to
 * which every other moves at that rate, and the step is the time in each state until then.
 */
export class ImplicitSteps {
  /** `step` throws once `work`, the multiplications so far, has passed this. */
  maxWork = Infinity;
  private readonly layout?: Layout;
  private readonly aggregation?: Aggregation;
  private factored?: { rate: number; factors: Factors; hubTimes?: Matrix };
  private factorWork = 0;
  private iterated = 0;

  constructor(chain: Chain) {
    const clocked = withClock(chain);
    const most = LEAST_WORK + CHEAP * chain.targets.length;
    const restarts = restartsOf(chain);
    const around = restarts.length > 0 ? layOut(clocked, [chain.size, ...restarts], most) : undefined;
    this.layout = layOut(clocked, [chain.size], around?.work ?? most) ?? around;
    if (!this.layout) this.aggregation = new Aggregation(chain);
  }

  get work(): number {
    return this.aggregation?.work ?? this.factorWork;
  }

  step(law: Float64Array, rate: number): Float64Array {
    if (this.work > this.maxWork) throw new OutOfReach();
    const times = this.layout ? this.byFactors(this.layout, law, rate) : this.byAggregation(law, rate);
    for (let state = 0; state < times.length; state++) {
      const mass = times[state] * rate;
      times[state] = mass > TINY ? mass : 0;
    }
    return times;
  }

  private byAggregation(law: Float64Array, rate: number): Float64Array {
    const aggregation = this.aggregation as Aggregation;
    const times = law.map((mass) => mass / rate);
    const isSolved =
      this.iterated++ % CHECK_EVERY === 0
        ? aggregation.settleTwice(times, law, rate, this.maxWork) <= STEP_TOLERANCE
        : aggregation.settle(times, law, rate, this.maxWork) < Infinity;
    if (!isSolved) throw new OutOfReach();
    return times;
  }

  /** The clock has place 0. One pass finds where the hubs are first met, and a second adds all that follows. */
  private byFactors(layout: Layout, law: Float64Array, rate: number): Float64Array {
    if (this.factored?.rate !== rate) {
      this.factored = factoredAt(layout, rate);
      this.factorWork += layout.work;
    }
    const { factors, hubTimes } = this.factored;
    const { order, chain, later } = layout;
    const sources = new Float64Array(order.length);
    for (let place = 1; place < order.length; place++) sources[place] = law[order[place]];
    let placed = factors.times([], sources);
    if (hubTimes) {
      const arrivals = [...factors.arrivals(placed)].map((mass, hub) => mass + sources[hub]);
      placed = factors.times([0, ...leftMultiply(arrivals.slice(1), hubTimes)], sources);
    }
    this.factorWork += (hubTimes ? 2 : 1) * (chain.targets.length + 2 * later.targets.length + 8 * chain.size);
    const times = new Float64Array(law.length);
    for (let place = 1; place < order.length; place++) times[order[place]] = placed[place];
    return times;
  }
}

function factoredAt(layout: Layout, rate: number): { rate: number; factors: Factors; hubTimes?: Matrix } {
  const { targets, rates } = layout.chain;
  for (let at = 0; at < rates.length; at++) if (targets[at] === 0) rates[at] = rate;
  const factors = new Factors(layout);
  if (factors.hubs === 1) return { rate, factors };
  const rows = factors.hubRates().slice(1);
  const among = new Matrix(rows.map((row) => row.subarray(1)));
  const toClock = rows.map((row) => row[0]);
  return { rate, factors, hubTimes: sojournTimes(among, toClock) };
}

/** The rates to the clock are left at 0. */
function withClock({ size, starts, targets, rates }: Chain): Chain {
  const count = starts[size] + size;
  const clocked = {
    size: size + 1,
    starts: new Int32Array(size + 2).fill(count),
    targets: new Int32Array(count).fill(size),
    rates: new Float64Array(count),
  };
  for (let state = 0; state < size; state++) {
    clocked.starts[state] = starts[state] + state;
    for (let at = starts[state]; at < starts[state + 1]; at++) {
      clocked.targets[at + state] = targets[at];
      clocked.rates[at + state] = rates[at];
    }
  }
  return clocked;
}
