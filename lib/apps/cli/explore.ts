import type { Command } from "commander";
import { COUPLED } from "../../core/coupled.js";
import { addParameterFlags } from "./flags.js";
import { overSaved, PARAMETERS_FLAG } from "./saved.js";
import { withExamples } from "./terminal.js";

export function addExplore(program: Command): void {
  const command = program.command("explore").description("write the live explorer, one HTML file that works offline");
  const given = addParameterFlags(command, COUPLED);
  command
    .option(...PARAMETERS_FLAG)
    .option("--out <file>", "where to write it", "explorer.html")
    .action(async ({ out, parameters }: { out: string; parameters?: string }) => {
      const { writeExplorer } = await import("../explorer/write-explorer.js");
      console.error(`Saved ${await writeExplorer(out, await overSaved(given, parameters))}. Open it in a browser.`);
    });
  withExamples(command, ["explore --out talk/explorer.html", "explore --parameters chain.json"]);
}
