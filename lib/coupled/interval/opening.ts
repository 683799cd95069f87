import { checkLimit } from "../../core/checks.js";
import { formatValue } from "../../core/descriptions.js";
import { dot, total } from "../../math/markov/dense.js";
import { stretchOf } from "../../math/markov/exponential.js";
import { type Complex, type ComplexArray, complexArray, exp, scaled } from "../../math/numerics/complex.js";
import { product } from "../../math/numerics/product.js";
import type { Cycle } from "../cycle.js";
import type { PoolStep } from "../latency/pool-step.js";
import { type Resolved, resolutionsOf, stepOf } from "../latency/resolutions.js";

/** A block interval opens with the pause after the block before. */
export interface Opening {
  /** The shortest pause, and the mean of the time beyond that. */
  shortest: number;
  meanExcess: number;
  /** The transform of that excess, by the state in which the pause ends. */
  at(s: Complex): ComplexArray;
  /** The multiplications in that. */
  work: number;
  /** How far the law of the pause may be off. */
  error: number;
}

/** The law of the block size is sought to GOOD, and refused short of WORST. */
const GOOD = 1e-7;
const WORST = 1e-4;

/** Each size that a block can have costs a term in every sample of the transform. */
const MAX_SIZES = 200_000;

/** Under a backlog every block is full. */
export function openingUnderBacklog({ starts, commit, count, pauseDuration }: Cycle): Opening {
  const after = product(starts, commit, count);
  const shares = after.map((weight) => weight / total(after));
  const at = (): ComplexArray => ({ re: shares.slice(), im: new Float64Array(count) });
  return { shortest: pauseDuration, meanExcess: 0, at, work: 0, error: 0 };
}

/** With partial batches and an execution, from the law of the block size at this load. */
export function openingUnderLoad(cycle: Cycle, spare: number): Opening & { meanInterval: number } {
  const { step } = stepOf(cycle);
  checkLimit(
    "The number of sizes that a block can have",
    step.span,
    MAX_SIZES,
    "the block interval with timePerTransaction",
  );
  let previous: Float64Array | undefined;
  let best: { rounds: Float64Array; taken: Float64Array; error: number } | undefined;
  for (const resolved of resolutionsOf(step, spare)) {
    const rounds = roundsByShortfall(step, resolved);
    // The law of the interval is off by no more than that of the pause. Twice the gap allows for the error left.
    const error = previous ? 2 * largestGap(rounds, previous, cycle.success) : Infinity;
    if (error < (best?.error ?? Infinity)) best = { rounds, taken: resolved.solution.taken, error };
    if (error < GOOD) break;
    previous = rounds;
  }
  if (!best || best.error > WORST) {
    throw new RangeError(
      `The law of the block size cannot be resolved to ${WORST}${best ? `, only to ${formatValue(best.error, 1)}` : ""}: ` +
        "its scales lie too far apart, as when most blocks are nearly empty and a few are full.",
    );
  }
  const meanInterval = (dot(best.taken, cycle.duration) + cycle.parameters.blockDelay) / (1 - step.feedback);
  return { ...pausesAfter(step, best.rounds), error: best.error, meanInterval };
}

/** M_k at every k, where the solver has it at a few only. Row 0 holds the full packages. */
function roundsByShortfall({ cycle: { count }, span }: PoolStep, { contour, solution }: Resolved): Float64Array {
  const rounds = new Float64Array((span + 1) * count);
  const { pool, taken } = solution;
  for (const [j, { log, weight }] of contour.nodes.entries()) {
    const z = exp(log);
    for (let k = 1, re = weight, im = 0; k <= span; k++) {
      const next = re * z.re - im * z.im;
      im = re * z.im + im * z.re;
      re = next;
      for (let n = 0; n < count; n++)
        rounds[k * count + n] += re * pool[2 * j * count + n] - im * pool[(2 * j + 1) * count + n];
    }
  }
  // The full packages are what is left once all short ones are counted, also those that the window smeared beyond the span.
  const full = solution.pauses[solution.pauses.length - 1].rounds;
  rounds.set(full);
  const missing = taken.map((weight, n) => weight - total(rounds.filter((_, at) => at % count === n)));
  for (let n = 0; n < count; n++) rounds[span * count + n] += missing[n];
  return rounds;
}

/** Kolmogorov's distance between two laws of the block size, summed over the states. */
function largestGap(a: Float64Array, b: Float64Array, success: Float64Array): number {
  const gaps = new Float64Array(success.length);
  let largest = 0;
  for (let row = 0; row < a.length; row += gaps.length) {
    let gap = 0;
    for (let n = 0; n < gaps.length; n++) {
      gaps[n] += a[row + n] - b[row + n];
      gap += Math.abs(gaps[n]) * success[n];
    }
    largest = Math.max(largest, gap);
  }
  return largest;
}

function pausesAfter({ cycle, span }: PoolStep, rounds: Float64Array): Omit<Opening, "error"> {
  const { count, pauseDuration, transform } = cycle;
  const { timePerTransaction } = cycle.parameters;
  const shortest = Math.max(0, pauseDuration - timePerTransaction * span);
  const won = product(rounds, cycle.win, count);
  const oneMore = stretchOf(transform.rounds.drift, timePerTransaction).move;
  // Row j: the blocks with j transactions more than the shortest, by the state in which their pause ends.
  const ended = new Float64Array(won.length);
  let [{ move }, meanExcess] = [stretchOf(transform.rounds.drift, shortest), 0];
  for (let j = 0; j <= span; j++, move = product(move, oneMore, count)) {
    const row = won.subarray((span - j) * count, (span - j + 1) * count);
    ended.set(product(row, move, count), j * count);
    meanExcess += timePerTransaction * j * total(row);
  }
  const at = (s: Complex): ComplexArray => {
    const ratio = exp(scaled(s, -timePerTransaction));
    const sum = complexArray(count);
    for (let n = 0; n < count; n++) {
      let [re, im] = [0, 0];
      for (let place = span * count + n; place >= 0; place -= count) {
        const next = ended[place] + re * ratio.re - im * ratio.im;
        im = re * ratio.im + im * ratio.re;
        re = next;
      }
      [sum.re[n], sum.im[n]] = [re, im];
    }
    return sum;
  };
  return { shortest, meanExcess, at, work: ended.length };
}
