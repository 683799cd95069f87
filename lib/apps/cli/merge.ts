import type { Command } from "commander";
import { fileIn, OUT_FLAG, reportTable } from "./tables.js";
import { JSON_FLAG, withExamples } from "./terminal.js";

export function addMerge(program: Command): void {
  const command = program
    .command("merge")
    .description("join the parts of a sweep that was split with --shard")
    .argument("<shards...>", "the files that sweep --shard wrote, in any order")
    .option(...OUT_FLAG)
    .option(...JSON_FLAG)
    .action(async (shards: string[], flags: { out?: string; json?: boolean }) => {
      const { mergeShards, saveTable } = await import("../../index.js");
      const file = fileIn(flags);
      const table = await mergeShards(shards);
      if (file) await saveTable(table, file);
      await reportTable(table, flags);
    });
  withExamples(command, ["merge part-*.parquet --out study.parquet"]);
}
