import { total } from "../../markov/dense.js";
import type { Complex } from "../../numerics/complex.js";
import { GAUSS, sumRule, unresolved } from "../../numerics/quadrature.js";
import type { Kernel, Sum } from "./kernel.js";

export interface Resolution {
  /** The logarithm of the circle's radius. */
  radius: number;
  /** The window's width in angle, times the kernel's span. */
  bandwidth: number;
  /** What a panel may leave unresolved. */
  tolerance: number;
}

export interface Contour {
  /** On the upper half of the circle; the lower half gives the conjugates. The weights include the 1/π. */
  nodes: { log: Complex; weight: number; sum: Sum }[];
  /** The shortfalls k at which M is unknown, and their weights in a sum over all k. */
  shortfalls: { at: number[]; weights: number[] };
}

/** The window e^(−(θ/θc)⁸) is 1e-13 at this many θc, and spreads a count over this many times 1/θc. */
const WINDOW_END = 1.53;
const WINDOW_SPREAD = 99;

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
export function contourOf(kernel: Kernel, { radius, bandwidth, tolerance }: Resolution): Contour | undefined {
  const { span } = kernel;
  const { count } = kernel.cycle.committee;
  const isWhole = (WINDOW_END * bandwidth) / span > 0.7 * Math.PI;
  const width = isWhole ? Infinity : bandwidth / span;
  const end = Math.min(Math.PI, WINDOW_END * width);
  const shortfalls = sumRule(span + Math.ceil(WINDOW_SPREAD / width), 10 / end);
  const mostNodes = Math.min(MAX_NODES, MAX_STORED / (4 * count * count + 4 * shortfalls.at.length));

  // Poles crowd in on z = 1, so the panels start as short as the radius is and grow fourfold.
  const longest = Math.min(10 / span, 1);
  const panels: [from: number, to: number][] = [];
  for (let from = 0; from < end; ) {
    const to = Math.min(from + Math.min(Math.max(radius, 3 * from), longest), end);
    panels.push([from, to]);
    from = to;
  }

  const probe = { re: kernel.cycle.starts, im: new Float64Array(count) };
  const nodes: Contour["nodes"] = [];
  for (let panel = panels.pop(); panel; panel = panels.pop()) {
    if (nodes.length + GAUSS.length * panels.length > mostNodes) return undefined;
    const [from, to] = panel;
    const points = GAUSS.map(({ at }) => from + at * (to - from)).map((im) => ({
      log: { re: radius, im },
      damping: (im / width) ** 8,
    }));
    const sums = kernel.sums(points) as Sum[];
    const values = sums.map((sum) => sum(probe));
    const [re, im] = [values.map((value) => total(value.re)), values.map((value) => total(value.im))];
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
