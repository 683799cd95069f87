import type { Command } from "commander";
import { COUPLED, type CoupledInput } from "../../core/coupled.js";
import { addParameterFlags } from "./flags.js";
import { overSaved, PARAMETERS_FLAG } from "./saved.js";
import { JSON_FLAG, measureSection, report, withExamples } from "./terminal.js";

export function addLatency(program: Command): void {
  const command = program.command("latency").description("solve the coupled system exactly, for its latency");
  const given = addParameterFlags(command, COUPLED);
  command
    .option(...PARAMETERS_FLAG)
    .option(...JSON_FLAG)
    .action(async ({ json, parameters }: { json?: boolean; parameters?: string }) =>
      showLatency(await overSaved(given, parameters), json),
    );
  withExamples(command, [
    "latency --lambda 48",
    "latency --nodes 100 --p 99% --clocks per-node --batching partial --block-delay 5.5",
  ]);
}

export async function showLatency(input: CoupledInput, json?: boolean): Promise<void> {
  const { solveCoupled } = await import("../../coupled/latency/solve-coupled.js");
  const result = solveCoupled(input);
  return report(result, json, measureSection("The network under this load", COUPLED.measures, result), result.message);
}
