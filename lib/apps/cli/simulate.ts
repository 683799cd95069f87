import type { Command } from "commander";
import { COUPLED, ESTIMATES } from "../../core/coupled.js";
import { formatValue, type Measure } from "../../core/descriptions.js";
import { VOTING_MEASURES } from "../../core/measures.js";
import type { SimulationOptions } from "../../coupled/simulation/run.js";
import type { Estimate } from "../../math/numerics/statistics.js";
import { addParameterFlags, parseNumber, parseShare } from "./flags.js";
import { overSaved, PARAMETERS_FLAG } from "./saved.js";
import { intervalText, JSON_FLAG, report, section, withExamples } from "./terminal.js";

const MEASURES: Record<string, Measure> = { ...VOTING_MEASURES, ...ESTIMATES };

export function addSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .description("simulate the coupled system, for the quantiles of its latency");
  const given = addParameterFlags(command, COUPLED);
  command
    .option("--seed <integer>", "the same seed gives the same result (default: 1)", parseNumber)
    .option("--mode <name>", "coupled (default), or saturated: a package is always waiting")
    .option("--precision <share>", "the relative half-width to aim for (default: 0.01)", parseShare)
    .option("--max-events <count>", "stop short after this many events (default: 2e8)", parseNumber)
    .option(...PARAMETERS_FLAG)
    .option(...JSON_FLAG)
    .action(
      async ({
        seed,
        mode,
        precision,
        maxEvents,
        json,
        parameters,
      }: SimulationOptions & { json?: boolean; parameters?: string }) => {
        const { simulate } = await import("../../coupled/simulation/simulate.js");
        const result = simulate(await overSaved(given, parameters), { seed, mode, precision, maxEvents });
        if ("overloaded" in result && result.overloaded) return report(result, json, result.message);
        const rows = Object.entries(result)
          .filter(([name]) => name in MEASURES)
          .map(([name, estimate]: [string, Estimate]) => [
            name,
            formatValue(estimate.mean, 4),
            intervalText(estimate),
            MEASURES[name].meaning,
          ]);
        await report(result, json, section("Estimates, with 95% intervals", rows), result.message);
      },
    );
  withExamples(command, ["simulate --lambda 30 --b 120 --seed 7", "simulate --max-nodes 100 --mode saturated"]);
}
