import type { StateKind } from "./rules.js";

/** What either method finds: the long-run share of time in each kind of state, by committee size from 0. */
export interface Occupancy {
  shares: Record<StateKind, Float64Array>;
  /** r₁/(r₁ + r₂), which has a value even when stalls last so long that both rates underflow. */
  successProbability: number;
  residual: number;
  /** π in the paper's order, when asked for. */
  stationary?: Float64Array;
}

export function emptyShares(maxNodes: number): Occupancy["shares"] {
  const bySize = (): Float64Array => new Float64Array(maxNodes + 1);
  return { stalled: bySize(), voting: bySize(), block: bySize(), orphan: bySize() };
}
