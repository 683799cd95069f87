import { grouped } from "../../../core/checks.js";
import { formatValue } from "../../../core/descriptions.js";
import { Matrix } from "../../numerics/ml-matrix.cjs";
import { closedClasses } from "../components.js";
import { leftMultiply, multiply } from "../dense.js";
import { type Chain, largest, outflowsOf } from "./chain.js";
import { type Law, stationaryOf } from "./stationary.js";
import { poissonReach, poissonWeights, Walk } from "./uniformization.js";

/** About a minute. */
export const MAX_WALK_WORK = 3e10;

/** Up to this many states, dense matrices serve any time and any stiffness. */
const MAX_SQUARED_STATES = 500;

/** Each probability within this share of its limit stays there. */
const SETTLED = 1e-10;

export function pointMass(size: number, state = 0): Float64Array {
  return new Float64Array(size).fill(1, state, state + 1);
}

/** The walk's work beyond which squaring is cheaper. Infinite for a chain that is too large to square. */
export function squaringWork({ size }: Chain): number {
  return size <= MAX_SQUARED_STATES ? 1e6 + 30 * size ** 3 : Infinity;
}

export function tooStiff({ size }: Chain, { rate }: Walk, time: number): RangeError {
  return new RangeError(
    `The chain is too stiff to follow to time ${formatValue(time, 3)}: its ${grouped(size)} states change at rates up to ` +
      `${formatValue(rate, 2)}, and it has not settled within the steps allowed. Up to ${MAX_SQUARED_STATES} states any time works.`,
  );
}

/** The law at a time, from state 0. */
export function lawAt(chain: Chain, time: number): Law {
  const walk = new Walk(chain, pointMass(chain.size));
  const steps = walk.rate * time;
  const work = (steps + poissonReach(steps)) * walk.workPerStep;
  if (work > squaringWork(chain)) {
    return {
      law: squared(chain)(time),
      method: "squaring",
      errorEstimate: 16 * Number.EPSILON * chain.size * Math.log2(2 + steps),
    };
  }
  // A long walk may reach the long run before its time is up.
  if (work > MAX_WALK_WORK / 30 && closedClasses(chain).length === 1) {
    const limit = stationaryOf(chain, String);
    const slack = SETTLED + 2 * limit.errorEstimate;
    const most = Math.min(steps - poissonReach(steps), MAX_WALK_WORK / 10 / walk.workPerStep);
    for (let step = 1; step <= most; step++) {
      walk.step();
      if (
        step % 64 === 0 &&
        walk.current.every((mass, state) => Math.abs(mass - limit.law[state]) <= slack * mass + 1e-60)
      ) {
        return { law: limit.law, method: "uniformization", errorEstimate: slack };
      }
      if (step + 1 > most && work <= MAX_WALK_WORK) return walked(walk, steps, step);
    }
  }
  if (work > MAX_WALK_WORK) throw tooStiff(chain, walk, time);
  return walked(walk, steps, 0);
}

function walked(walk: Walk, meanSteps: number, taken: number): Law {
  const { first, weights } = poissonWeights(meanSteps);
  const law = new Float64Array(walk.current.length);
  for (let step = taken; step < first; step++) walk.step();
  for (const weight of weights) {
    const { current } = walk;
    for (let state = 0; state < law.length; state++) law[state] += weight * current[state];
    walk.step();
  }
  return { law, method: "uniformization", errorEstimate: Number.EPSILON * (first + 4 * weights.length) };
}

/**
 * The law at any time, from the transition matrices over 1, 2, 4, … short steps. Each is the square of the one before,
 * with its rows brought back to a sum of 1, so that rounding does not compound.
 */
export function squared(chain: Chain, start: Float64Array = pointMass(chain.size)): (time: number) => Float64Array {
  const short = 1 / (largest(outflowsOf(chain)) || 1);
  const after = (from: Float64Array, time: number): Float64Array => {
    const walk = new Walk(chain, from);
    return walked(walk, walk.rate * time, 0).law;
  };
  const powers = [new Matrix(Array.from(start, (_, state) => after(pointMass(chain.size, state), short)))];
  const power = (j: number): Matrix => {
    if (j < powers.length) return powers[j];
    const square = multiply(power(j - 1), power(j - 1));
    powers[j] = square.divColumnVector(square.sum("row"));
    return square;
  };
  return (time) => {
    const steps = Math.min(Math.floor(time / short), Number.MAX_VALUE);
    let law = [...after(start, steps < 2 ** 53 ? Math.max(0, time - steps * short) : 0)];
    for (let j = 0, left = steps; left > 0; j++, left = Math.floor(left / 2)) {
      if (left % 2 === 1) law = leftMultiply(law, power(j));
    }
    return Float64Array.from(law);
  };
}
