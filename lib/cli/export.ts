import type { Command } from "commander";
import type { ExportOptions } from "../export/export-generator.js";
import { VOTING_NAMES } from "../vocabulary/parameters.js";
import { addParameterFlags } from "./flags.js";
import { withExamples } from "./terminal.js";

export function addExport(program: Command): void {
  const command = program.command("export").description("write the generator for another tool");
  const given = addParameterFlags(command, [...VOTING_NAMES, "L", "N"]);
  command
    .option("--format <name>", "matrix-market (BASE.mtx) or prism (BASE.tra, .sta and .lab)", "matrix-market")
    .requiredOption("--out <base>", "the files' name, without the extension")
    .action(async ({ format, out }: ExportOptions) => {
      const { exportGenerator } = await import("../export/export-generator.js");
      console.error(`Saved ${(await exportGenerator(given, { format, out })).join(", ")}.`);
    });
  withExamples(command, ["export --format prism --out model", "export --max-nodes 62 --out Q"]);
}
