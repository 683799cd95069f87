import { check, type Domain, numbers } from "../../core/checks.js";
import { bisect } from "../numerics/bisect.js";

/** The law of a random time. */
export interface Distribution {
  /** The probability that it is at most `time`. */
  cdf(time: number): number;
  /** The time that it stays within with this probability, up to 1 − 1e-9. */
  quantile(share: number): number;
}

export const TIME: Domain = {
  allowed: "a number, 0 or more",
  contains: (value) => typeof value === "number" && value >= 0,
};
const SHARE: Domain = numbers("a number from 0 to 1 − 1e-9", (value) => value >= 0 && value <= 1 - 1e-9);

/**
 * @param typical a time from which to search for quantiles.
 * @param limit the probability that the time is finite.
 */
export function distributionOf(cdf: (time: number) => number, typical: number, limit = 1): Distribution {
  const bounded = (time: number): number => (time === Infinity ? limit : Math.max(0, Math.min(cdf(time), limit)));
  return {
    cdf(time) {
      check("time", time, TIME);
      return bounded(time);
    },
    quantile(share) {
      check("share", share, SHARE);
      if (bounded(0) >= share) return 0;
      if (share > limit * (1 - 1e-12)) return Infinity;
      let high = typical;
      while (bounded(high) < share) high *= 2; // it ends at infinity, at the latest
      return high === Infinity ? high : bisect(0, high, 1e-13, (time) => bounded(time) >= share);
    },
  };
}
