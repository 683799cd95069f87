import type { Command } from "commander";
import { check, numbers } from "../../core/checks.js";
import { parseNumber } from "./flags.js";
import { withExamples } from "./terminal.js";

interface ReproduceFlags {
  force?: boolean;
  runEdited?: boolean;
  cellTimeout: number;
}

export function addReproduce(program: Command): void {
  const command = program
    .command("reproduce")
    .summary("run the notebooks, and write their data and figures")
    .description(
      "Copies the notebooks into DIR/notebooks, runs them, and writes data and figures to DIR/data. " +
        "A notebook that you have edited is left alone.",
    )
    .argument("<dir>", "the folder for the study")
    .argument("[names...]", "only the notebooks whose names contain these, which may be your own in DIR/notebooks")
    .option("--run-edited", "also execute the notebooks that you have edited, keeping your cells")
    .option("--force", "replace the notebooks that you have edited")
    .option("--cell-timeout <seconds>", "fail a cell that takes longer", parseNumber, 120)
    .action(async (directory: string, names: string[], { force, runEdited, cellTimeout }: ReproduceFlags) => {
      check(
        "--cell-timeout",
        cellTimeout,
        numbers("above 0 and at most 1,000,000", (value) => value > 0 && value <= 1e6),
      );
      const { layOutNotebooks } = await import("../notebook/lay-out.js");
      const { executeNotebooks } = await import("../notebook/execute.js");
      const { fresh, edited } = await layOutNotebooks(directory, { names, overwrite: force });
      for (const path of runEdited ? [] : edited) {
        console.error(`Left ${path} alone, since it was edited. --run-edited executes it; --force replaces it.`);
      }
      const paths = runEdited ? [...fresh, ...edited] : fresh;
      console.error(`Executing ${paths.length} ${paths.length === 1 ? "notebook" : "notebooks"}.`);
      await executeNotebooks(paths, cellTimeout, console.error);
    });
  withExamples(command, ["reproduce study", "reproduce study figure-07"]);
}
