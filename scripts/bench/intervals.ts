// Counts how often the simulation's 95% intervals, at default settings, cover the exact values of the coupled system.

import { readFileSync } from "node:fs";
import { range, type SystemInput, simulate } from "dynamic-pbft";

const SEEDS = 400;

interface Case {
  parameters: SystemInput;
  expected: Record<"idleProbability" | "meanPoolSize" | "meanLatency", number>;
}

for (const { parameters, expected } of JSON.parse(readFileSync("test/reference/coupled.json", "utf8")) as Case[]) {
  const runs = range(1, SEEDS).map((seed) => simulate(parameters, { seed }));
  for (const [name, exact] of Object.entries({ ...expected, committedThroughput: Number(parameters.arrivalRate) })) {
    const intervals = runs.map((run) => run[name as keyof Case["expected"]]);
    const covered = intervals.filter(({ low, high }) => low <= exact && exact <= high).length;
    console.log(
      `${parameters.maxNodes} nodes, ${name}: ${covered} of ${SEEDS} (${((100 * covered) / SEEDS).toFixed(1)}%)`,
    );
  }
}
