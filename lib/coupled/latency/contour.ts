import { type Complex, complexArray, expm1, vectorTimes } from "../../math/numerics/complex.js";
import { GAUSS, sumRule, unresolved } from "../../math/numerics/quadrature.js";
import type { PoolStep, StepSum } from "./pool-step.js";

export interface Contour {
  /** On the upper half of the circle; the lower half gives the conjugates. The weights include the 1/π. */
  nodes: { log: Complex; weight: number; sum: StepSum }[];
  shortfalls: Shortfalls;
}

/** The shortfalls k at which M is unknown, and their weights in a sum over all k. */
export interface Shortfalls {
  at: number[];
  weights: Float64Array;
}

/** Each level is finer than the one before in every way, and takes another circle. The last take seconds, and most of the memory allowed. */
export const LEVELS = 12;

/** These were tuned on the reference cases, so that level 0 is good to about 1e-7 on a smooth law and level 1 shows it. */
function resolutionAt(level: number) {
  return {
    /** The window's width θc, times the step's span. */
    bandwidth: 32 * 1.5 ** level,
    /** The window e^(−(θ/θc)⁸) is cut off at this many θc. It spreads a count over this many times 1/θc. */
    windowEnd: Math.min(1.47 + 0.02 * level, 1.56),
    spread: Math.min(68 + 10 * level, 110),
    /** The radians that z^span may turn by in a panel, and z^k at the window's end in a block of shortfalls. */
    panelTurn: Math.max(16 - level, 10),
    blockTurn: Math.max(23 - 2 * level, 16),
    /** What a panel may leave unresolved. */
    tolerance: Math.max(1e-4 / 3 ** level, 1e-6),
    /** Of the largest safe radius. */
    share: 1 / (2 + (level % 3) / 2),
  };
}

/** Numbers held for all nodes together: about a gigabyte. */
const MAX_STORED = 1.2e8;
const MAX_NODES = 100_000;

/** The window's width θc, or infinity if there is none and the whole circle is used. */
export function windowWidth({ span, feedback, parameters }: PoolStep, level: number): number {
  const { bandwidth, windowEnd, spread } = resolutionAt(level);
  const width = bandwidth / span;
  // A window that takes most of the circle saves nothing.
  if (windowEnd * width > 0.7 * Math.PI) return Infinity;
  // The window smears weight onto pauses below 0, whose transforms grow with the angle and magnify rounding.
  const { arrivalRate, batchSize, blockDelay } = parameters;
  const growth = (feedback * (span + spread / width - batchSize) - arrivalRate * blockDelay) * (1 - Math.cos(width));
  return growth > 4 ? Infinity : width;
}

/**
 * Where the integrals are taken: a circle between z = 1 and the first pole beyond it, where S converges.
 *
 * Going all the way round would take some 4b nodes. But the law of a cycle's arrivals is smooth where it crosses b,
 * and only there does the pool's floor act on it. So G is multiplied by a window that is flat at θ = 0, which smooths
 * the arrivals and keeps their first seven moments. Then the work does not grow with b at all.
 *
 * @returns nothing if it would take too many nodes.
 */
export function contourOf(step: PoolStep, safeRadius: number, level: number): Contour | undefined {
  const { windowEnd, spread, panelTurn, blockTurn, tolerance, share } = resolutionAt(level);
  const radius = share * safeRadius;
  const { span, feedback } = step;
  const { count } = step.cycle;
  const width = windowWidth(step, level);
  const end = Math.min(Math.PI, windowEnd * width);
  // With feedback the smoothing of earlier cycles lives on, each time shrunk by that factor.
  const smeared = spread / width / (1 - feedback ** 8) ** (1 / 8);
  const { at, weights } = sumRule(span + Math.ceil(smeared), blockTurn / end);
  const shortfalls = { at, weights: Float64Array.from(weights) };
  const mostNodes = Math.min(MAX_NODES, MAX_STORED / ((feedback > 0 ? 6 : 4) * (count * count + at.length)));

  // Poles crowd in on z = 1, so the panels start as short as the radius is and grow fourfold.
  const longest = Math.min(panelTurn / span, panelTurn / 16);
  const panels: [from: number, to: number][] = [];
  for (let from = 0; from < end; ) {
    const to = Math.min(
      from +
        Math.min(Math.max(radius, 3 * from), longest, timeoutPeriods(step, { re: radius, im: from }, tolerance ** 2)),
      end,
    );
    if (GAUSS.length * panels.push([from, to]) > mostNodes) return undefined;
    from = to;
  }

  const nodes: Contour["nodes"] = [];
  for (let panel = panels.pop(); panel; panel = panels.pop()) {
    if (nodes.length + GAUSS.length * panels.length > mostNodes) return undefined;
    const [from, to] = panel;
    const points = GAUSS.map(({ at }) => from + at * (to - from)).map((im) => ({
      log: { re: radius, im },
      damping: (im / width) ** 8,
    }));
    const sums = step.sumsAt(points) as StepSum[];
    const values = sums.map((sum) => probe(step, sum));
    const [re, im] = [values.map((value) => value.re), values.map((value) => value.im)];
    const size = Math.max(...re.map((part, i) => Math.hypot(part, im[i])));
    const missed = Math.hypot(unresolved(re), unresolved(im));
    if (missed * Math.min(1, missed / size) > tolerance ** 2 * Math.max(size, longest / (to - from))) {
      panels.push([from, (from + to) / 2], [(from + to) / 2, to]);
    } else if (!(size < 1e-16)) {
      nodes.push(
        ...points.map(({ log }, i) => ({ log, weight: (GAUSS[i].weight * (to - from)) / Math.PI, sum: sums[i] })),
      );
    }
  }
  return { nodes, shortfalls };
}

/** One number that is as hard to integrate as anything at this node: S for a full package, and for the shortest. */
function probe(step: PoolStep, sum: StepSum): Complex {
  const { starts, count, pauseDuration } = step.cycle;
  if (!sum.block) return sum.total(starts);
  const { re, im } = sum.phaseOf(pauseDuration - step.parameters.timePerTransaction * step.span);
  const midway = complexArray(count);
  vectorTimes({ re: starts.map((share) => share * re), im: starts.map((share) => share * im) }, sum.block, midway);
  return sum.total(starts, midway);
}

/**
 * The angle in which timeouts turn G five times. j of them in a row add a ripple of frequency j·λT. The test of a
 * panel would take a faint one for resolved, so those above `faintest` are provided for beforehand.
 */
function timeoutPeriods({ parameters }: PoolStep, log: Complex, faintest: number): number {
  const arrivals = parameters.arrivalRate * parameters.roundTimeout;
  const strength = Math.log(parameters.leaderFailureProbability) + arrivals * expm1(log).re;
  const ripples = Math.min(4, Math.floor(Math.log(faintest) / Math.min(strength, -1)));
  return ripples > 0 ? 30 / (ripples * arrivals) : Infinity;
}
