import type { Chain } from "./chain.js";
import { MAX_WALK_WORK, squared, squaringWork, tooStiff } from "./transient.js";
import { poissonReach, poissonWeights, Walk } from "./uniformization.js";

/** What may still be on its way when the walk ends. */
export const LEFTOVER = 1e-13;

const MAX_STEPS = 2e7;

/**
 * The distribution of the time at which a chain reaches its last state. The state before that stands for all that
 * never will. The walk is taken only as far as the times asked for need, and each value then costs O(√(Λt)).
 *
 * A rare event would need a walk without end. But the survivors soon settle into a law that only shrinks, and from
 * there the tail is geometric. That is taken for so once the hazard has stood still *and* gives the known mean.
 */
export class Passage {
  /** The probability of having arrived, by step. */
  private readonly arrived: number[];
  private readonly walk: Walk;
  private underWay = 1;
  private stepsSpent = 0;
  private lastHazard = 0;
  private tailHazard?: number;
  private dense?: (time: number) => Float64Array;

  constructor(
    private readonly chain: Chain,
    private readonly start: Float64Array,
    private readonly mean: number,
  ) {
    this.walk = new Walk(chain, start);
    this.arrived = [0];
  }

  get steps(): number {
    return this.arrived.length - 1;
  }

  /** Walks to the end, unless that takes more multiplications than this. */
  finishes(maxWork: number): boolean {
    while (this.isOpen && this.steps < MAX_STEPS && this.steps * this.walk.workPerStep < maxWork) this.step();
    return !this.isOpen;
  }

  private get isOpen(): boolean {
    return this.underWay > LEFTOVER && this.tailHazard === undefined;
  }

  cdf(time: number): number {
    const { walk, chain, arrived } = this;
    const mean = walk.rate * time;
    const maxWork = Math.min(MAX_WALK_WORK, squaringWork(chain));
    while (this.steps < mean + poissonReach(mean) && this.isOpen) {
      if (this.steps < MAX_STEPS && this.steps * walk.workPerStep < maxWork) this.step();
      else if (squaringWork(chain) === Infinity) throw tooStiff(chain, walk, time);
      else {
        this.dense ??= squared(chain, this.start);
        return this.dense(time)[chain.size - 1];
      }
    }
    const { steps, underWay, tailHazard = 0 } = this;
    const perStep = Math.log1p(-tailHazard);
    if (mean - poissonReach(mean) > steps || mean === Infinity) {
      return arrived[steps] - underWay * (tailHazard && Math.expm1(-steps * perStep - mean * tailHazard));
    }
    const { first, weights } = poissonWeights(mean);
    let sum = 0;
    for (let i = 0, k = first; i < weights.length; i++, k++) {
      sum += weights[i] * (k <= steps ? arrived[k] : arrived[steps] - underWay * Math.expm1((k - steps) * perStep));
    }
    return sum;
  }

  private step(): void {
    const { walk, arrived } = this;
    const before = this.underWay;
    this.stepsSpent += before;
    walk.step();
    const { current } = walk;
    const gain = current[current.length - 1];
    current[current.length - 1] = 0;
    arrived.push(arrived[this.steps] + gain);
    let underWay = 0;
    for (let state = current.length - 3; state >= 0; state--) underWay += current[state];
    this.underWay = underWay;
    if (this.steps % 256 !== 0) return;

    const hazard = gain / before;
    const impliedMean = (this.stepsSpent + underWay / hazard) / walk.rate;
    if (Math.abs(hazard / this.lastHazard - 1) < 1e-13 && Math.abs(impliedMean / this.mean - 1) < 1e-9)
      this.tailHazard = hazard;
    this.lastHazard = hazard;
  }
}
