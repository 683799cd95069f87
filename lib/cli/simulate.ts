import type { Command } from "commander";
import type { Estimate } from "../coupled/simulation/batch-means.js";
import type { SimulationOptions } from "../coupled/simulation/run.js";
import { formatValue } from "../vocabulary/descriptions.js";
import { POOL_MEASURES, VOTING_MEASURES } from "../vocabulary/measures.js";
import { SYSTEM_INPUTS } from "../vocabulary/parameters.js";
import { addParameterFlags, parseNumber } from "./flags.js";
import { JSON_FLAG, report, section, withExamples } from "./terminal.js";

const MEANINGS: Record<string, string> = {
  committedThroughput: "transactions committed per unit time",
  idleProbability: POOL_MEASURES.idleProbability.meaning,
  meanPoolSize: "transactions not yet in a block",
  meanLatency: "from a transaction's arrival to its block",
  latencyP50: "half of all transactions wait less",
  latencyP95: "95% wait less",
  latencyP99: "99% wait less",
  blockRate: VOTING_MEASURES.blockRate.meaning,
  orphanRate: VOTING_MEASURES.orphanRate.meaning,
  stalledProbability: VOTING_MEASURES.stalledProbability.meaning,
  meanNodes: VOTING_MEASURES.meanNodes.meaning,
};

export function addSimulate(program: Command): void {
  const command = program.command("simulate").description("simulate the coupled system, for its latency");
  const given = addParameterFlags(command, SYSTEM_INPUTS);
  command
    .option("--seed <integer>", "the same seed gives the same result (default: 1)", parseNumber)
    .option("--mode <name>", "coupled (default), or saturated: a package is always waiting")
    .option("--precision <share>", "the relative half-width to aim for (default: 0.01)", parseNumber)
    .option("--max-events <count>", "stop short after this many events (default: 2e8)", parseNumber)
    .option(...JSON_FLAG)
    .action(async ({ seed, mode, precision, maxEvents, json }: SimulationOptions & { json?: boolean }) => {
      const { simulate } = await import("../coupled/simulation/simulate.js");
      const result = simulate(given, { seed, mode, precision, maxEvents });
      if ("overloaded" in result && result.overloaded) return report(result, json, result.message);
      const rows = Object.entries(result)
        .filter(([name]) => name in MEANINGS)
        .map(([name, { mean, low, high }]: [string, Estimate]) => [
          name,
          formatValue(mean, 4),
          `${formatValue(low, 4)} to ${formatValue(high, 4)}`,
          MEANINGS[name],
        ]);
      await report(result, json, section("Estimates, with 95% intervals", rows), result.message);
    });
  withExamples(command, ["simulate --lambda 30 --b 120 --seed 7", "simulate --max-nodes 100 --mode saturated"]);
}
