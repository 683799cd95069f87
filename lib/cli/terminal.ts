import type { Command } from "commander";
import { textTable } from "../io/text-table.js";
import { formatValue } from "../vocabulary/measures.js";
import { PARAMETERS, type ParameterName } from "../vocabulary/parameters.js";

export const JSON_FLAG = ["--json", "print the library's result as JSON, and nothing else"] as const;

export function withExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((each) => `  dynamic-pbft ${each}`).join("\n")}`);
}

export function print(...paragraphs: string[]): void {
  process.stdout.write(`${paragraphs.join("\n\n")}\n`);
}

/** Prints the parameters and the paragraphs, or else the result as JSON, where an infinite value becomes null. */
export function report(result: { parameters: object }, json: boolean | undefined, ...paragraphs: string[]): void {
  if (json) print(JSON.stringify(result, null, 2));
  else print(parameterSection(result.parameters), ...paragraphs);
}

export function section(title: string, rows: readonly (readonly string[])[]): string {
  return `${title}\n${textTable(rows.map((row) => ["", ...row]))}`;
}

function parameterSection(parameters: object): string {
  const rows = Object.entries(parameters).map(([name, value]) => [
    name,
    PARAMETERS[name as ParameterName].symbol,
    formatValue(value, 15),
  ]);
  return section("Parameters", rows);
}
