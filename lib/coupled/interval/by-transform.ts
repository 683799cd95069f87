import { dot, total } from "../../math/markov/dense.js";
import { Resolvent } from "../../math/markov/resolvent.js";
import { largest } from "../../math/markov/sparse/chain.js";
import { addScaled, type Complex, type ComplexArray, complexArray, vectorTimes } from "../../math/numerics/complex.js";
import { EULER_ERROR, weightUpTo } from "../../math/numerics/euler-inversion.js";
import { plus, product, rowSums } from "../../math/numerics/product.js";
import { inverted } from "../../math/numerics/weeks-inversion.js";
import type { Round } from "../../paper/round-transform/transform.js";
import type { Cycle } from "../cycle.js";

export interface IntervalLaw {
  cdf(time: number): number;
  errorBound: number;
  steps: number;
}

interface Parts {
  /** How many numbers of timeouts matter. */
  many: number;
  /** At each point, the transform for each number. */
  transforms(points: Complex[]): Complex[][];
  usesSeries: boolean;
}

const MAX_TIMEOUTS = 3000;
const MAX_TIMEOUTS_BY_TIME = 100;

/** Inner steps, for about a minute. */
const MAX_WORK = 8e9;

/**
 * The block interval is the pause, j timeouts, and the time in rounds. The last has a smooth law for each j, with the
 * transform start·W·(f·e^(BT)·W)^j·(1 − f)·R_b·1, where W = (I − (1 − f)·R_o)⁻¹. Each is inverted by itself.
 *
 * @returns nothing if too many timeouts can follow each other.
 */
function partsOf(cycle: Cycle): Parts | undefined {
  const { transform, committee, parameters } = cycle;
  const { count } = committee;
  const f = parameters.roundTimeout > 0 ? parameters.leaderFailureProbability : 0;
  const afterPause = product(cycle.starts, cycle.commit, count);
  const start = { re: afterPause.map((weight) => weight / total(afterPause)), im: new Float64Array(count) };
  const timeout = { re: cycle.timeout.move.map((chance) => f * chance), im: new Float64Array(count * count) };

  const partsAt = (
    s: Complex,
    { block, orphan, time }: Round,
    isLast: (parts: Complex[], onwards: ComplexArray) => boolean,
  ): Complex[] => {
    const [retry, lack, wins] = [complexArray(count * count), complexArray(count), complexArray(count)];
    addScaled(retry, { re: 1 - f, im: 0 }, orphan);
    addScaled(wins, { re: 1 - f, im: 0 }, { re: rowSums(block.re, count), im: rowSums(block.im, count) });
    addScaled(lack, { re: (1 - f) * s.re, im: (1 - f) * s.im }, time);
    const retries = new Resolvent(retry, {
      re: plus(lack.re, wins.re).map((each) => each + f),
      im: plus(lack.im, wins.im),
    });
    const parts: Complex[] = [];
    let [rounds, spare] = [{ re: start.re.slice(), im: start.im.slice() } as ComplexArray, complexArray(count)];
    while (parts.length === 0 || !isLast(parts, rounds)) {
      retries.solve(rounds);
      parts.push({
        re: dot(rounds.re, wins.re) - dot(rounds.im, wins.im),
        im: dot(rounds.re, wins.im) + dot(rounds.im, wins.re),
      });
      vectorTimes(rounds, timeout, spare);
      [rounds, spare] = [spare, rounds];
    }
    return parts;
  };
  const zero = { re: 0, im: 0 };
  const many = partsAt(
    zero,
    transform.exactly(zero) as Round,
    ({ length }, onwards) => total(onwards.re) < 1e-14 || length > MAX_TIMEOUTS,
  ).length;
  if (many > MAX_TIMEOUTS) return undefined;

  const usesSeries = transform.suitsSeries && transform.terms < 150;
  const transforms = (points: Complex[]): Complex[][] =>
    chunksOf(points, 16).flatMap((chunk) => {
      const rounds = usesSeries ? transform.at(chunk) : chunk.map((s) => transform.exactly(s));
      return chunk.map((s, i) => partsAt(s, rounds[i] as Round, ({ length }) => length === many));
    });
  return { many, transforms, usesSeries };
}

/** One series for all times. Its terms grow with the root of the ratio of the law's time scales. */
export function intervalByTransform(cycle: Cycle, mostSamples = 2 ** 16): IntervalLaw | undefined {
  const parts = partsOf(cycle);
  if (!parts) return undefined;
  const { many, transforms, usesSeries } = parts;
  const { transform, committee, parameters } = cycle;
  const { count } = committee;
  // The best scale lies midway, in the logarithm, between the tail's decay and the frequency at which the law is spent.
  const slow = Math.min(parameters.settleRate, 1 / meanTimeInRounds(cycle));
  const fastest = largest(plus(committee.votes, committee.departures)) + parameters.joinRate + parameters.settleRate;
  let fast = 16 * slow;
  const sizeAt = (im: number): number =>
    transforms([{ re: 0, im }])[0].reduce((sum, part) => sum + Math.hypot(part.re, part.im), 0);
  while (fast < fastest && sizeAt(fast) > 1e-9) fast *= 2;
  const workPerSample = (usesSeries ? 0 : transform.pass.work) + count ** 3 / 3 + many * (count * count + 100) + 1000;
  const law = inverted(
    transforms,
    1.3 * Math.sqrt(slow * fast),
    Math.min(mostSamples, MAX_WORK / workPerSample, 4e6 / many),
  );

  const cdf = shifted(cycle, many, (j, time) => law.masses[j] - law.beyond(j, time));
  return { cdf, errorBound: law.errorBound + 1e-14, steps: law.terms };
}

/** An inversion for each time that is asked for. It is slower and coarser, but any stiffness suits it. */
export function intervalTimeByTime(cycle: Cycle): IntervalLaw | undefined {
  const parts = partsOf(cycle);
  if (!parts || parts.many > MAX_TIMEOUTS_BY_TIME) return undefined;
  // Within these ends the points neither overflow nor vanish, and beyond them the weight no longer changes.
  const upTo = (j: number, time: number): number =>
    weightUpTo(
      (points) => parts.transforms(points).map((values) => values[j]),
      Math.min(Math.max(time, 1e-100), 1e120),
    );
  return { cdf: shifted(cycle, parts.many, upTo), errorBound: EULER_ERROR, steps: 0 };
}

function shifted(
  { parameters }: Cycle,
  many: number,
  upTo: (part: number, time: number) => number,
): IntervalLaw["cdf"] {
  return (time) => {
    let sum = 0;
    for (let j = 0; j < many; j++) {
      const inRounds = time - parameters.blockDelay - j * parameters.roundTimeout;
      if (inRounds > 0) sum += upTo(j, inRounds);
    }
    return sum;
  };
}

function meanTimeInRounds({ starts, duration, success, parameters }: Cycle): number {
  const inTimeouts = parameters.leaderFailureProbability * parameters.roundTimeout;
  return (dot(starts, duration) - inTimeouts) / dot(starts, success);
}

function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
