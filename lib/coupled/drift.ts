import { total } from "../math/markov/dense.js";
import { largest } from "../math/markov/sparse/chain.js";
import { identity, plus, product, rowSums } from "../math/numerics/product.js";
import type { Committee } from "../paper/round-transform/committee.js";

/** A stretch of time without votes: from each size, the law of the size at its end, and the time spent at each. */
export interface Drift {
  move: Float64Array;
  time: Float64Array;
}

/** Twice as long. The rows are brought back to a sum of 1, so that rounding does not compound. */
export function doubled({ move, time }: Drift): Drift {
  const count = Math.sqrt(move.length);
  const twice = product(move, move, count);
  const sums = rowSums(twice, count);
  return {
    move: twice.map((chance, at) => chance / sums[Math.floor(at / count)]),
    time: plus(time, product(move, time, count)),
  };
}

/** e^(Bt) and its integral: by uniformization over a short time, which is then doubled. All terms are positive. */
export function driftFor({ count, joins, departures }: Committee, duration: number): Drift {
  const rate = largest(plus(joins, departures));
  if (rate * duration === 0) return { move: identity(count), time: identity(count).map((one) => one * duration) };
  const doublings = Math.max(0, Math.ceil(Math.log2(rate * duration)));
  const steps = (rate * duration) / 2 ** doublings;
  const weights = [Math.exp(-steps)];
  for (let k = 1; k < 30; k++) weights.push((weights[k - 1] * steps) / k);

  let drift: Drift = { move: new Float64Array(count * count), time: new Float64Array(count * count) };
  let power = identity(count);
  for (const [k, weight] of weights.entries()) {
    const later = total(weights.slice(k + 1));
    drift = { move: plus(drift.move, power, weight), time: plus(drift.time, power, later / rate) };
    power = power.map((chance, at, all) => {
      const n = at % count;
      const arriving = (n > 0 ? all[at - 1] * joins[n - 1] : 0) + (n + 1 < count ? all[at + 1] * departures[n + 1] : 0);
      return (chance * Math.max(0, rate - joins[n] - departures[n]) + arriving) / rate;
    });
  }
  for (let i = 0; i < doublings; i++) drift = doubled(drift);
  return drift;
}

/** Until the next arrival: V = (I − B/λ)⁻¹. */
export function driftToArrival(committee: Committee, arrivalRate: number): Drift {
  const time = identity(committee.count);
  committee.resolve({ re: arrivalRate, im: 0 }, new Float64Array(committee.count), {
    re: time,
    im: new Float64Array(time.length),
  });
  return { move: time.map((each) => each * arrivalRate), time };
}
