import { formatValue } from "../core/descriptions.js";

/** The loads, in transactions a second, at which a chain was seen to keep up. */
export interface MeasuredLoads {
  /** The lightest of them. */
  lightest: number;
  /** The heaviest of them. */
  heaviest: number;
  /** What it committed when it was offered more than it could carry. It is left out if it never was. */
  saturated?: number;
}

/** Predictions were tried on real chains at up to about this many times the measured load. */
const FAR_BEYOND = 2;

/** A line for one who asks about a load that the measurements cannot speak for. */
export function extrapolationOf({ heaviest, saturated }: MeasuredLoads, load: number): string | undefined {
  const asked = `A load of ${formatValue(load, 4)} a second`;
  if (saturated !== undefined && load > Math.max(saturated, heaviest))
    return `${asked} is more than the ${formatValue(saturated, 3)} that the chain committed when it was overloaded.`;
  if (load <= FAR_BEYOND * heaviest) return undefined;
  return `${asked} is far beyond the heaviest that was measured, ${formatValue(heaviest, 3)}. The real chain may be slower there: calibrate on a load test that comes nearer.`;
}
