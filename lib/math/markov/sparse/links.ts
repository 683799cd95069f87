import type { Workspace } from "../../kernels/workspace.js";
import type { Chain } from "./chain.js";
import type { Layout } from "./layout.js";

/**
 * The arrays of a workspace that holds a layout's rates, by place. A link from k to a later j has the rate from k to j
 * in `onwards`, and that from j to k in `back`. All other moves are *leaving*, and `exits` sums them for each place.
 */
export function linkArrays({ chain, order, partStarts, later }: Layout) {
  const moves = chain.starts[chain.size];
  return {
    starts: chain.starts,
    targets: chain.targets,
    rates: chain.rates,
    order,
    placeOf: { integers: chain.size },
    partStarts,
    laterStarts: later.starts,
    later: later.targets,
    onwards: later.targets.length,
    back: later.targets.length,
    leavingStarts: { integers: chain.size + 1 },
    leavingTargets: { integers: moves },
    leavingRates: moves,
    exits: chain.size,
  };
}

export type Links = Workspace<ReturnType<typeof linkArrays>>;

/** A pass through the factors serves so many starting hubs at once. The kernels are written for this number. */
export const LANES = 8;

/** Enters the moves of up to `LANES` hubs, each in its own lane of the rows of `times`. */
export function leaveHubs(
  { starts, targets, rates }: Chain,
  first: number,
  end: number,
  times: Float64Array,
  rowLength: number,
): void {
  for (let hub = first; hub < end; hub++)
    for (let at = starts[hub]; at < starts[hub + 1]; at++) times[rowLength * targets[at] + hub - first] += rates[at];
}

/** Fills the arrays of `linkArrays`, and returns the leaving moves. */
export function dealMoves(links: Links): Chain {
  const { kernels, order, placeOf, leavingStarts, leavingTargets, leavingRates } = links;
  const size = order.length;
  // A fresh page that is read before it is written faults twice.
  for (const sums of [links.onwards, links.back, links.exits]) sums.fill(0);
  kernels.invertOrder(size, order.byteOffset, placeOf.byteOffset);
  kernels.dealMoves(
    size,
    links.starts.byteOffset,
    links.targets.byteOffset,
    links.rates.byteOffset,
    order.byteOffset,
    placeOf.byteOffset,
    links.partStarts.byteOffset,
    links.laterStarts.byteOffset,
    links.later.byteOffset,
    links.onwards.byteOffset,
    links.back.byteOffset,
    leavingStarts.byteOffset,
    leavingTargets.byteOffset,
    leavingRates.byteOffset,
    links.exits.byteOffset,
  );
  const count = leavingStarts[size];
  return {
    size,
    starts: leavingStarts,
    targets: leavingTargets.subarray(0, count),
    rates: leavingRates.subarray(0, count),
  };
}
