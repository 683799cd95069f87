import { everyState } from "../components.js";
import { total } from "../dense.js";
import { gth, meanTimesToFirst } from "../gth.js";
import { normalize } from "../wide.js";
import { wideStationaryLaw } from "../wide-elimination.js";
import { type Chain, indexOfLargest } from "./chain.js";
import { Factors } from "./factors.js";
import { isSplit, type Layout, layOut } from "./layout.js";

/** A restart is entered by more moves than this, and by several times more than most states. */
const LEAST_ENTRIES = 12;

/** The dense chain of this many hubs takes a few seconds. */
const MAX_HUBS = 2000;

/** Each well that becomes a hub costs a new factoring. With more, numbers of a wider range are cheaper. */
const MAX_WELLS = 4;

/**
 * What underflow loses is a flow below 1e-308. It is harmless as long as the chain comes back from anywhere, to a hub
 * and from there to the heaviest, within this many moves of the fastest kind.
 */
const LONGEST_RETURN = 1e100;

/**
 * The stationary law of an irreducible chain, by GTH elimination. Its *restarts*, the few states that many others
 * jump to, are taken out as hubs. The rest then mostly falls into small parts. One pass for each hub gives the dense
 * chain of the hubs, and one more gives the law. Nothing is subtracted, so each probability keeps its digits.
 *
 * @returns nothing if that takes more than `maxWork` multiplications.
 */
export function solveByElimination(
  chain: Chain,
  restarts: readonly number[],
  maxWork: number,
): Float64Array | undefined {
  let layout = cheapestLayout(chain, restarts, maxWork);
  for (let wells = 0; layout && wells <= MAX_WELLS; wells++) {
    const { order } = layout;
    const { law, hubs } = Factors.lend(layout, (factors) =>
      total(factors.times([], factors.fastestRate).times) < LONGEST_RETURN
        ? { law: lawFrom(factors, order) }
        : { hubs: [...order.subarray(0, factors.hubs), order[indexOfLargest(factors.logTimes())]] },
    );
    if (law) return law;
    if (!hubs) break;
    layout = layOut(chain, hubs, maxWork);
  }
  return layout && wideStationaryLaw(chain, chain.rates, everyState(chain.size));
}

function lawFrom(factors: Factors, order: Int32Array): Float64Array | undefined {
  const weights = hubWeights(factors.hubRates, factors.fastestRate);
  if (!weights) return undefined;
  const { times } = factors.times(weights, 0);
  const all = total(times);
  const law = new Float64Array(order.length);
  for (let place = 0; place < law.length; place++) law[order[place]] = times[place] / all;
  return law;
}

function cheapestLayout(chain: Chain, hubs: readonly number[], maxWork: number): Layout | undefined {
  const around = hubs.length > 0 ? layOut(chain, hubs, maxWork) : undefined;
  // The dense chain of many hubs can cost more than they save.
  const isBest = around && isSplit(around) && hubs.length ** 3 < around.work / 2;
  return isBest ? around : (layOut(chain, [heavyState(chain)], around?.work ?? maxWork) ?? around);
}

export function restartsOf({ size, starts, targets }: Chain): number[] {
  const entries = new Int32Array(size);
  for (let at = 0; at < starts[size]; at++) entries[targets[at]]++;
  const least = Math.max(LEAST_ENTRIES, (3 * starts[size]) / size);
  const restarts: number[] = [];
  for (let state = 0; state < size; state++) if (entries[state] > least) restarts.push(state);
  return restarts
    .sort((a, b) => entries[b] - entries[a])
    .slice(0, MAX_HUBS)
    .sort((a, b) => a - b);
}

/** Where the fastest moves lead in the end. */
function heavyState({ size, starts, targets, rates }: Chain): number {
  const seen = new Uint8Array(size);
  let state = 0;
  while (!seen[state]) {
    seen[state] = 1;
    state = targets[starts[state] + indexOfLargest(rates.subarray(starts[state], starts[state + 1]))];
  }
  return state;
}

/** The stationary law of the hubs, or nothing if some of them hardly ever reach the heaviest. */
function hubWeights(rates: readonly Float64Array[], fastest: number): number[] | undefined {
  const weights = normalize(gth(rates.map((row) => row.slice())));
  const heaviest = indexOfLargest(weights);
  const order = [heaviest, ...[...weights.keys()].filter((hub) => hub !== heaviest)];
  const returns = meanTimesToFirst(order.map((from) => Float64Array.from(order, (to) => rates[from][to])));
  return total(returns) * fastest < LONGEST_RETURN ? weights : undefined;
}
