import type { Command } from "commander";
import { COUPLED, coupledParameters } from "../../core/coupled.js";
import { formatValue } from "../../core/descriptions.js";
import type { Plan, PlanOptions } from "../../coupled/plan/plan.js";
import { addParameterFlags, parseNumber, parseShare } from "./flags.js";
import { overSaved, PARAMETERS_FLAG } from "./saved.js";
import { intervalText, JSON_FLAG, report, section, withExamples } from "./terminal.js";

/** Up to this size of a committee that moves, the latency answers take seconds. */
const QUICK_NODES = 40;

export function addPlan(program: Command): void {
  const command = program.command("plan").description("find what it takes to carry a load, and which knob to turn");
  const given = addParameterFlags(command, COUPLED);
  command
    .option("--target-utilization <share>", "the highest share of capacity to use (default: 0.8)", parseShare)
    .option("--search-limit <nodes>", "the largest maxNodes to try (default: 300)", parseNumber)
    .option("--target-latency <time>", "find the highest load with at most this mean latency", parseNumber)
    .option(
      "--latency",
      `find the batch size with the least latency (default: without --json, up to ${QUICK_NODES} nodes or a fixed committee)`,
    )
    .option("--no-latency", "leave that out")
    .option(...PARAMETERS_FLAG)
    .option(...JSON_FLAG)
    .action(
      async ({
        targetUtilization,
        searchLimit,
        targetLatency,
        latency,
        json,
        parameters,
      }: PlanOptions & { json?: boolean; parameters?: string }) => {
        const { plan } = await import("../../coupled/plan/plan.js");
        const input = await overSaved(given, parameters);
        const { maxNodes, leaveRate } = coupledParameters(input);
        const isQuick = !json && (leaveRate === 0 || maxNodes <= QUICK_NODES);
        const result = plan(input, {
          targetUtilization,
          searchLimit,
          targetLatency,
          latency: latency ?? (isQuick || undefined),
        });
        await report(result, json, capacitySection(result), latencySection(result), ...knobSection(result));
      },
    );
  withExamples(command, ["plan --lambda 100 --target-utilization 0.7", "plan --nodes 31 --p 0.9 --target-latency 10"]);
}

function capacitySection(result: Plan): string {
  const answers = (["batchSize", "approvalProbability", "maxNodes"] as const).map((name) => {
    const { value, explanation } = result[name];
    return [name, COUPLED.parameters[name].symbol, formatValue(value ?? "none"), explanation];
  });
  return section(`To stay within ${formatValue(100 * result.targetUtilization)}% of capacity, by one change`, answers);
}

function latencySection({ smallestBatchLatency, leastLatency, highestLoad }: Plan): string {
  const answers = [
    ["batchSize", smallestBatchLatency],
    ["batchSize", leastLatency],
    ["arrivalRate", highestLoad],
  ] as const;
  const rows = answers.flatMap(([name, answer]) => {
    if (!answer) return [];
    const { value, meanLatency, latencyP99, explanation } = answer;
    const tail = latencyP99 ? `${formatValue(latencyP99.mean, 4)} (${intervalText(latencyP99)})` : "";
    return [[name, formatValue(value ?? "none", 4), formatValue(meanLatency, 4), tail, explanation]];
  });
  if (rows.length === 0) return "The smallest batch size is not the quickest. --latency finds that one.";
  return section("Latency, by one change", [["", "", "exact mean", "simulated 99th percentile"], ...rows]);
}

function knobSection({ elasticities }: Plan): string[] {
  const knobs = Object.entries(elasticities ?? {})
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([name, value]) => [name, COUPLED.parameters[name].symbol, `${value.toFixed(3).padStart(7)}%`]);
  return knobs.length > 0 ? [section("What 1% more of each does to capacity", knobs)] : [];
}
