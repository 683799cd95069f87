import { type CoupledInput, coupledParameters } from "../../core/coupled.js";
import { RATE_NAMES } from "../../core/parameters.js";
import { hasTimers, underBacklog } from "../cycle.js";

const KNOBS = [...RATE_NAMES, "approvalProbability"] as const;
const TIMER_KNOBS = ["blockDelay", "leaderFailureProbability", "roundTimeout"] as const;

/** The percent by which capacity changes when a parameter grows by one percent. */
export type Elasticities = Record<(typeof KNOBS)[number], number> &
  Partial<Record<(typeof TIMER_KNOBS)[number], number>>;

/** The step in the parameter's logarithm. It balances the solver's 1e-13 against the formula's h². */
const STEP = 2e-5;

/** Below this the block rate has too few digits to take differences of. */
export const LEAST_BLOCK_RATE = 1e-280;

/**
 * The elasticity of capacity, d log(b·r₁)/d log x, to each rate, to p and to any timers, by second-order differences. It is good to
 * about 1e-6. Without timers the four rates' add up to 1, since speeding them all up only rescales time.
 *
 * @example
 * elasticities().approvalProbability; // 3.611…
 */
export function elasticities(input: CoupledInput = {}): Elasticities {
  const parameters = coupledParameters(input);
  const { blockRate } = underBacklog(parameters);
  if (blockRate <= LEAST_BLOCK_RATE)
    throw new RangeError(`Capacity has no elasticity: the block rate is ${blockRate}.`);

  const elasticity = (name: keyof Elasticities): number => {
    if (parameters[name] === 0) return 0;
    const moved = (steps: number): number => parameters[name] * Math.exp(steps * STEP);
    const gain = (steps: number): number =>
      Math.log(underBacklog({ ...parameters, [name]: moved(steps) }).blockRate / blockRate);
    const atTop = name.endsWith("Probability") && moved(1) >= 1;
    return (atTop ? gain(-2) - 4 * gain(-1) : gain(1) - gain(-1)) / (2 * STEP);
  };
  const knobs = [...KNOBS, ...(hasTimers(parameters) ? TIMER_KNOBS : [])];
  return Object.fromEntries(knobs.map((name) => [name, elasticity(name)])) as Elasticities;
}
