import { AbsorbingChain, layOutWithExit } from "./absorbing.js";
import { Aggregation } from "./aggregation.js";
import type { Chain } from "./chain.js";
import type { Layout } from "./layout.js";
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
 * does not depend on how long that time is, and nothing is subtracted. Every state gets an exit at that rate,
 * and the step is the time in each state until then.
 */
export class ImplicitSteps {
  /** `step` throws once `work`, the multiplications so far, has passed this. */
  maxWork = Infinity;
  private readonly layout?: Layout;
  private readonly aggregation?: Aggregation;
  private factored?: { rate: number; chain: AbsorbingChain };
  private factorWork = 0;
  private iterated = 0;

  constructor(chain: Chain) {
    this.layout = layOutWithExit(chain, LEAST_WORK + CHEAP * chain.targets.length);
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

  private byFactors(layout: Layout, law: Float64Array, rate: number): Float64Array {
    if (this.factored?.rate !== rate) {
      this.factored = { rate, chain: new AbsorbingChain(layout, () => rate) };
      this.factorWork += layout.work;
    }
    this.factorWork += this.factored.chain.workPerSolve;
    return this.factored.chain.times(law);
  }
}
