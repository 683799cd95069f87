import { everyState, type Graph, strongComponents } from "../components.js";
import { type Chain, restricted } from "./chain.js";
import { Ordering } from "./ordering.js";

/** An order of elimination, and what it will cost. States go by their place in that order. */
export interface Layout {
  /** The hubs come first. Then come the strongly connected parts of the rest, each before all that it leads to. */
  readonly order: Int32Array;
  /** The chain, numbered by place. */
  readonly chain: Chain;
  /** Where each part begins, and where the last ends. The first entry is the number of hubs. */
  readonly partStarts: Int32Array;
  /** For each place, the later places of its part that it is linked with once those before it are gone. */
  readonly later: Graph;
  /** Multiplications, to factor and to pass once for each hub. */
  readonly work: number;
}

/** An entry of the factors takes 36 bytes while they are made. */
const MAX_FILL = 2.5e7;

/** A band that costs no more than this for each move is not worth dissecting. */
const NARROW = 50;

/** The layout around these hubs, or nothing if it would cost more than `maxWork`. */
export function layOut(chain: Chain, hubs: readonly number[], maxWork: number): Layout | undefined {
  const moves = chain.starts[chain.size];
  if (hubs.length * moves > maxWork) return undefined;
  const { count, starts, members } = strongComponents(chain, hubs);
  const partStarts = starts.reverse().map((end) => chain.size - end);
  // With the states of each part side by side, all that follows stays in the cache.
  const byPart = new Int32Array(chain.size);
  byPart.set(hubs);
  byPart.set(members.reverse(), hubs.length);
  const grouped = restricted(chain, byPart);
  const order = everyState(chain.size);
  const links = linksWithin(grouped, partStarts);
  const ordering = new Ordering(links);
  const everyPart = (arrange: (part: Int32Array) => unknown): boolean => {
    for (let c = 0; c < count; c++) {
      if (partStarts[c + 1] - partStarts[c] > 2 && arrange(order.subarray(partStarts[c], partStarts[c + 1])) === false)
        return false;
    }
    return true;
  };

  everyPart((part) => ordering.band(part));
  const filled =
    fillIn(links, order, Math.min(maxWork, NARROW * moves)) ??
    (everyPart((part) => ordering.dissect(part, Math.cbrt(maxWork))) ? fillIn(links, order, maxWork) : undefined);
  if (!filled) return undefined;
  const work = filled.work + hubs.length * (moves + 2 * filled.later.targets.length) + hubs.length ** 3;
  if (work > maxWork) return undefined;
  const placed = restricted(grouped, order);
  for (let place = 0; place < chain.size; place++) order[place] = byPart[order[place]];
  return { order, chain: placed, partStarts, later: filled.later, work };
}

/** Whether the hubs have cut the chain so that no part holds half of it. No other layout is then worth trying. */
export function isSplit(layout?: Layout): boolean {
  const isSmall = (start: number, part: number, starts: Int32Array): boolean =>
    part === 0 || start - starts[part - 1] < starts[starts.length - 1] / 2;
  return layout?.partStarts.every(isSmall) ?? false;
}

/** The moves within each part, in both directions. */
function linksWithin({ size, starts, targets }: Chain, partStarts: Int32Array): Graph {
  const ends = new Int32Array(size + 1);
  const walk = (linked?: Int32Array): void => {
    for (let part = 1; part < partStarts.length; part++) {
      const [first, end] = [partStarts[part - 1], partStarts[part]];
      for (let from = first; from < end; from++) {
        for (let at = starts[from]; at < starts[from + 1]; at++) {
          const to = targets[at];
          if (to < first || to >= end) continue;
          if (linked) {
            linked[--ends[from]] = to;
            linked[--ends[to]] = from;
          } else {
            ends[from]++;
            ends[to]++;
          }
        }
      }
    }
  };
  walk();
  for (let state = 0; state < size; state++) ends[state + 1] += ends[state];
  const linked = new Int32Array(ends[size]);
  walk(linked);
  return { size, starts: ends, targets: linked };
}

/**
 * The links that elimination leaves. Those of a place to earlier ones are the paths up the elimination tree from its
 * neighbours (Liu), so finding them costs no more than storing them.
 */
function fillIn(
  { size, starts, targets }: Graph,
  order: Int32Array,
  maxWork: number,
): Pick<Layout, "later" | "work"> | undefined {
  const placeOf = new Int32Array(size);
  for (let place = 0; place < size; place++) placeOf[order[place]] = place;
  const parent = new Int32Array(size).fill(-1);
  const seenBy = new Int32Array(size);
  const next = new Int32Array(size + 1);
  let work = 0;
  const walk = (found?: Int32Array): boolean => {
    seenBy.fill(-1);
    let fill = 0;
    let spent = 0;
    for (let place = 0; place < size; place++) {
      for (let at = starts[order[place]]; at < starts[order[place] + 1]; at++) {
        for (
          let earlier = placeOf[targets[at]];
          earlier < place && seenBy[earlier] !== place;
          earlier = parent[earlier]
        ) {
          seenBy[earlier] = place;
          if (parent[earlier] < 0) parent[earlier] = place;
          if (found) found[next[earlier]++] = place;
          else {
            spent += 2 * next[earlier + 1]++ + 1;
            fill++;
          }
        }
      }
      if (spent > maxWork || fill > MAX_FILL) return false;
    }
    work += spent;
    return true;
  };
  if (!walk()) return undefined;
  for (let place = 0; place < size; place++) next[place + 1] += next[place];
  const later = { size, starts: next.slice(), targets: new Int32Array(next[size]) };
  walk(later.targets);
  return { later, work };
}
