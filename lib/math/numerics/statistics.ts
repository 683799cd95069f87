import { studentTQuantile } from "./jstat.cjs";

/** An estimate with its 95% confidence interval. */
export interface Estimate {
  /** The best guess. */
  mean: number;
  /** The ends of the interval. One that the data leave open is infinite. */
  low: number;
  high: number;
}

/** The 97.5% point of Student's t: the standard errors that a 95% interval reaches to either side. */
export function studentT(degrees: number): number {
  return studentTQuantile(0.975, degrees);
}
