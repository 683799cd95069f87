import type { Chain } from "./chain.js";

/** The steps of a pass, for eight hubs at once. Place i holds its eight times from 8·i on. */
export const LANES = 8;

/** The forward sums of the places `first` to `end`, in all lanes. */
export function gather({ starts, targets, rates }: Chain, times: Float64Array, first: number, end: number): void {
  for (let place = first, at = starts[first]; place < end; place++) {
    let s0 = 0,
      s1 = 0,
      s2 = 0,
      s3 = 0,
      s4 = 0,
      s5 = 0,
      s6 = 0,
      s7 = 0;
    for (const stop = starts[place + 1]; at < stop; at++) {
      const from = targets[at] << 3;
      const rate = rates[at];
      s0 += rate * times[from];
      s1 += rate * times[from | 1];
      s2 += rate * times[from | 2];
      s3 += rate * times[from | 3];
      s4 += rate * times[from | 4];
      s5 += rate * times[from | 5];
      s6 += rate * times[from | 6];
      s7 += rate * times[from | 7];
    }
    const to = place << 3;
    times[to] = s0;
    times[to | 1] = s1;
    times[to | 2] = s2;
    times[to | 3] = s3;
    times[to | 4] = s4;
    times[to | 5] = s5;
    times[to | 6] = s6;
    times[to | 7] = s7;
  }
}

/** The backward step likewise. */
export function substitute(
  { starts, targets, rates }: Chain,
  inverses: Float64Array,
  times: Float64Array,
  first: number,
  end: number,
): void {
  for (let place = end - 1; place >= first; place--) {
    const to = place << 3;
    let s0 = times[to],
      s1 = times[to | 1],
      s2 = times[to | 2],
      s3 = times[to | 3],
      s4 = times[to | 4],
      s5 = times[to | 5],
      s6 = times[to | 6],
      s7 = times[to | 7];
    for (let at = starts[place], stop = starts[place + 1]; at < stop; at++) {
      const from = targets[at] << 3;
      const rate = rates[at];
      s0 += rate * times[from];
      s1 += rate * times[from | 1];
      s2 += rate * times[from | 2];
      s3 += rate * times[from | 3];
      s4 += rate * times[from | 4];
      s5 += rate * times[from | 5];
      s6 += rate * times[from | 6];
      s7 += rate * times[from | 7];
    }
    const inverse = inverses[place];
    times[to] = s0 * inverse;
    times[to | 1] = s1 * inverse;
    times[to | 2] = s2 * inverse;
    times[to | 3] = s3 * inverse;
    times[to | 4] = s4 * inverse;
    times[to | 5] = s5 * inverse;
    times[to | 6] = s6 * inverse;
    times[to | 7] = s7 * inverse;
  }
}

/** Adds what leaves the places `first` to `end` to the hubs that it arrives at. */
export function scatter(
  { starts, targets, rates }: Chain,
  times: Float64Array,
  arrivals: Float64Array,
  first: number,
  end: number,
): void {
  for (let place = first, at = starts[first]; place < end; place++) {
    for (const stop = starts[place + 1]; at < stop; at++) {
      const from = place << 3;
      const to = targets[at] << 3;
      const rate = rates[at];
      arrivals[to] += rate * times[from];
      arrivals[to | 1] += rate * times[from | 1];
      arrivals[to | 2] += rate * times[from | 2];
      arrivals[to | 3] += rate * times[from | 3];
      arrivals[to | 4] += rate * times[from | 4];
      arrivals[to | 5] += rate * times[from | 5];
      arrivals[to | 6] += rate * times[from | 6];
      arrivals[to | 7] += rate * times[from | 7];
    }
  }
}
