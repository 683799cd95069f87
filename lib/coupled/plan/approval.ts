import { formatValue } from "../../core/descriptions.js";
import { reportProgress } from "../../core/progress.js";
import { bisect } from "../../math/numerics/bisect.js";
import type { System } from "../system.js";
import { carries, noValue, type PlanAnswer, utilizationOf } from "./goal.js";

/** Capacity need not rise with p, so p is scanned in this many steps before any bisection. */
const STEPS = 40;

export function smallestApproval(system: System, target: number): PlanAnswer {
  const { domain } = system.vocabulary.parameters.approvalProbability;
  const utilizationAt = (approvalProbability: number): number =>
    domain.contains(approvalProbability) ? utilizationOf(system.with({ approvalProbability })) : Infinity;
  const isEnough = (p: number): boolean => carries(utilizationAt(p), target);
  for (let step = 1; step <= STEPS; step++) {
    reportProgress("Trying approval probabilities", step / STEPS);
    if (!isEnough(step / STEPS)) continue;
    // The paper's rules make no block at p = 0, but another protocol may.
    const value = step === 1 && isEnough(0) ? 0 : bisect((step - 1) / STEPS, step / STEPS, 1e-9, isEnough);
    return {
      outcome: "some",
      value,
      utilization: utilizationAt(value),
      explanation: `The smallest approval probability that carries the load is ${formatValue(value)}.`,
    };
  }
  return noValue("No approval probability carries the load, not even 1.");
}
