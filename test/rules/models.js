import { defineModel } from "dynamic-pbft";

export const shop = defineModel({
  parameters: {
    machines: { default: 6, domain: "count" },
    failRate: { default: 0.1, symbol: "φ", label: "failure rate" },
  },
  initial: () => ({ broken: 0 }),
  events: {
    fail: { rate: (s, p) => p.failRate * (p.machines - s.broken), to: (s) => ({ broken: s.broken + 1 }) },
    mend: { rate: (s) => (s.broken > 0 ? 1 : 0), to: (s) => ({ broken: s.broken - 1 }) },
  },
  measures: { meanBroken: (s) => s.broken, allDown: (s, p) => s.broken === p.machines, repairRate: { event: "mend" } },
});

/** Independent counters from 0 to `top`, each with its own rates up and down. Their law is a product. */
export function counters(rates, top, measures) {
  const events = rates.flatMap(([up, down], i) => [
    [`up${i}`, { rate: (s) => (s[`x${i}`] < top ? up : 0), to: (s) => ({ ...s, [`x${i}`]: s[`x${i}`] + 1 }) }],
    [`down${i}`, { rate: (s) => (s[`x${i}`] > 0 ? down : 0), to: (s) => ({ ...s, [`x${i}`]: s[`x${i}`] - 1 }) }],
  ]);
  return defineModel({
    initial: () => Object.fromEntries(rates.map((_, i) => [`x${i}`, 0])),
    events: Object.fromEntries(events),
    measures,
  });
}
