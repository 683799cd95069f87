import type { Command } from "commander";
import { withExamples } from "./terminal.js";

export function addExplore(program: Command): void {
  const command = program
    .command("explore")
    .description("write the live explorer, one HTML file that works offline")
    .option("--out <file>", "where to write it", "explorer.html")
    .action(async ({ out }: { out: string }) => {
      const { writeExplorer } = await import("../explorer/write-explorer.js");
      console.error(`Saved ${await writeExplorer(out)}. Open it in a browser.`);
    });
  withExamples(command, ["explore --out talk/explorer.html"]);
}
