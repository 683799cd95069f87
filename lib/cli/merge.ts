import type { Command } from "commander";
import { reportTable } from "./tables.js";
import { JSON_FLAG, withExamples } from "./terminal.js";

export function addMerge(program: Command): void {
  const command = program
    .command("merge")
    .description("join the shards of a sweep")
    .argument("<shards...>", "the files that sweep --shard wrote, in any order")
    .option("--out <file>", ".csv, .parquet, or no extension for both")
    .option(...JSON_FLAG)
    .action(async (shards: string[], flags: { out?: string; json?: boolean }) => {
      const { mergeShards, saveTable } = await import("../index.js");
      const table = await mergeShards(shards);
      if (flags.out) await saveTable(table, flags.out);
      await reportTable(table, flags);
    });
  withExamples(command, ["merge part-*.parquet --out study.parquet"]);
}
