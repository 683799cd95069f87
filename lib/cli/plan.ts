import type { Command } from "commander";
import type { PlanOptions } from "../coupled/plan/plan.js";
import { formatValue } from "../vocabulary/descriptions.js";
import { PARAMETERS, SYSTEM_INPUTS } from "../vocabulary/parameters.js";
import { addParameterFlags, parseNumber, parseShare } from "./flags.js";
import { JSON_FLAG, report, section, withExamples } from "./terminal.js";

export function addPlan(program: Command): void {
  const command = program.command("plan").description("find what it takes to carry a load, and which knob to turn");
  const given = addParameterFlags(command, SYSTEM_INPUTS);
  command
    .option("--target-utilization <share>", "the highest share of capacity to use (default: 0.8)", parseShare)
    .option("--search-limit <nodes>", "the largest maxNodes to try (default: 300)", parseNumber)
    .option(...JSON_FLAG)
    .action(async ({ targetUtilization, searchLimit, json }: PlanOptions & { json?: boolean }) => {
      const { plan } = await import("../coupled/plan/plan.js");
      const result = plan(given, { targetUtilization, searchLimit });

      const answers = (["batchSize", "approvalProbability", "maxNodes"] as const).map((name) => {
        const { value, explanation } = result[name];
        return [name, PARAMETERS[name].symbol, formatValue(value ?? "none"), explanation];
      });
      const knobs = Object.entries(result.elasticities ?? {})
        .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
        .map(([name, value]) => [
          name,
          PARAMETERS[name as keyof typeof PARAMETERS].symbol,
          `${value.toFixed(3).padStart(7)}%`,
        ]);
      await report(
        result,
        json,
        section(`To stay within ${formatValue(100 * result.targetUtilization)}% of capacity, by one change`, answers),
        ...(knobs.length > 0 ? [section("What 1% more of each does to capacity", knobs)] : []),
      );
    });
  withExamples(command, ["plan --lambda 100 --target-utilization 0.7"]);
}
