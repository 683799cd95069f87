import { type Complex, expm1 } from "../../math/numerics/complex.js";
import { GAUSS, sumRule, unresolved } from "../../math/numerics/quadrature.js";
import { type Kernel, type Sum, totalOf } from "./kernel.js";

export interface Contour {
  /** On the upper half of the circle; the lower half gives the conjugates. The weights include the 1/π. */
  nodes: { log: Complex; weight: number; sum: Sum }[];
  /** The shortfalls k at which M is unknown, and their weights in a sum over all k. */
  shortfalls: { at: number[]; weights: number[] };
}

/** Each level is finer than the one before in every way, and takes another circle. */
export const LEVELS = 9;

function resolutionAt(level: number) {
  return {
    /** The window's width θc, times the kernel's span. */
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

/**
 * Where the integrals are taken: a circle between z = 1 and the first pole beyond it, where S converges.
 *
 * Going all the way round would take some 4b nodes. But the law of a cycle's arrivals is smooth where it crosses b,
 * and only there does the pool's floor act on it. So G is multiplied by a window that is flat at θ = 0, which smooths
 * the arrivals and keeps their first seven moments. Then the work does not grow with b at all.
 *
 * @returns nothing if it would take too many nodes.
 */
export function contourOf(kernel: Kernel, safeRadius: number, level: number): Contour | undefined {
  const { bandwidth, windowEnd, spread, panelTurn, blockTurn, tolerance, share } = resolutionAt(level);
  const radius = share * safeRadius;
  const { span } = kernel;
  const { count } = kernel.cycle.committee;
  const isWhole = (windowEnd * bandwidth) / span > 0.7 * Math.PI;
  const width = isWhole ? Infinity : bandwidth / span;
  const end = Math.min(Math.PI, windowEnd * width);
  const shortfalls = sumRule(span + Math.ceil(spread / width), blockTurn / end);
  const mostNodes = Math.min(MAX_NODES, MAX_STORED / (4 * count * count + 4 * shortfalls.at.length));

  // Poles crowd in on z = 1, so the panels start as short as the radius is and grow fourfold.
  const longest = Math.min(panelTurn / span, panelTurn / 16);
  const panels: [from: number, to: number][] = [];
  for (let from = 0; from < end; ) {
    const to = Math.min(
      from +
        Math.min(Math.max(radius, 3 * from), longest, timeoutPeriods(kernel, { re: radius, im: from }, tolerance ** 2)),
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
    const sums = kernel.sums(points) as Sum[];
    const values = sums.map((sum) => totalOf(sum, kernel.cycle.starts));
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

/**
 * The angle in which timeouts turn G five times. j of them in a row add a ripple of frequency j·λT. The test of a
 * panel would take a faint one for resolved, so those above `faintest` are provided for beforehand.
 */
function timeoutPeriods({ parameters }: Kernel, log: Complex, faintest: number): number {
  const arrivals = parameters.arrivalRate * parameters.roundTimeout;
  const strength = Math.log(parameters.leaderFailureProbability) + arrivals * expm1(log).re;
  const ripples = Math.min(4, Math.floor(Math.log(faintest) / Math.min(strength, -1)));
  return ripples > 0 ? 30 / (ripples * arrivals) : Infinity;
}
