import type { Chain } from "./chain.js";
import type { Layout } from "./layout.js";

/** For each place: the moves into it from earlier parts, and from `firstShare` on its earlier links, in ascending order. */
export function forwardTerms(
  { size, starts, targets, rates }: Chain,
  { partStarts, later }: Layout,
): { forwards: Chain; exits: Chain; firstShare: Int32Array } {
  const hubs = partStarts[0];
  const partEnd = new Int32Array(size).fill(hubs, 0, hubs);
  for (let part = 1; part < partStarts.length; part++)
    partEnd.fill(partStarts[part], partStarts[part - 1], partStarts[part]);
  const [bounds, exitBounds] = [new Int32Array(size + 1), new Int32Array(size + 1)];
  for (let place = 0; place < size; place++) {
    for (let at = starts[place]; at < starts[place + 1]; at++) {
      if (targets[at] >= partEnd[place]) bounds[targets[at] + 1]++;
      else if (targets[at] < hubs) exitBounds[place + 1]++;
    }
  }
  for (let link = 0; link < later.targets.length; link++) bounds[later.targets[link] + 1]++;
  const [forwards, exits] = [bounds, exitBounds].map((counts): Chain => {
    for (let place = 0; place < size; place++) counts[place + 1] += counts[place];
    return { size, starts: counts, targets: new Int32Array(counts[size]), rates: new Float64Array(counts[size]) };
  });

  const free = bounds.slice();
  for (let place = 0, exit = 0; place < size; place++) {
    for (let at = starts[place]; at < starts[place + 1]; at++) {
      const to = targets[at];
      if (to >= partEnd[place]) {
        forwards.targets[free[to]] = place;
        forwards.rates[free[to]++] = rates[at];
      } else if (to < hubs) {
        exits.targets[exit] = to;
        exits.rates[exit++] = rates[at];
      }
    }
  }
  const firstShare = free.slice();
  for (let place = 0; place < size; place++) {
    for (let link = later.starts[place]; link < later.starts[place + 1]; link++)
      forwards.targets[free[later.targets[link]]++] = place;
  }
  return { forwards, exits, firstShare };
}
