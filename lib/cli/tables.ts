import type { DataFrame } from "nodejs-polars";
import { rowsOf, sweptColumns } from "../charts/rows.js";
import { textTable } from "../io/text-table.js";
import { typeOfColumn } from "../sweep/schema.js";
import { grouped } from "../vocabulary/checks.js";
import { describe, formatValue } from "../vocabulary/measures.js";
import { print } from "./terminal.js";

const HEADLINE = ["blockRate", "orphanRate", "capacity", "utilization", "throughput", "stable"];
const MAX_PRINTED_ROWS = 1000;
const JSON_ROWS_AT_ONCE = 5000;

/** Ends a sweep or a merge: prints the table or says where it went, and sets the exit code if a point failed. */
export async function reportTable(table: DataFrame, { out, json }: { out?: string; json?: boolean }): Promise<void> {
  const failed = table.height - table.getColumn("error").nullCount();
  if (failed > 0) process.exitCode = 1;
  if (out) console.error(`Saved ${grouped(table.height)} rows to ${out}.`);
  if (json) return printRecords(table);
  if (!out) print(headline(table, failed > 0));

  const overloaded = (table.getColumn("utilization").toArray() as (number | null)[]).filter(
    (each) => Number(each) >= 1,
  );
  if (overloaded.length > 0) {
    console.error(`The network is overloaded at ${grouped(overloaded.length)} of ${grouped(table.height)} points.`);
  }
}

function headline(table: DataFrame, withErrors: boolean): string {
  const rows = rowsOf(table.head(MAX_PRINTED_ROWS));
  const swept = sweptColumns(rows);
  const inputs = table.columns.filter((name) => !typeOfColumn(name) || swept.includes(name));
  const names = [...new Set([...inputs, ...HEADLINE, ...(withErrors ? ["error"] : [])])];
  const cell = (value: unknown): string => formatValue(value).replace(/\p{Cc}+/gu, " ");
  const body = rows.map((row) => names.map((name) => cell(row[name])));
  const text = textTable([names.map(cell), names.map((name) => describe(name)?.symbol ?? ""), ...body]);
  const hidden = table.height - rows.length;
  return hidden > 0 ? `${text}\n… and ${grouped(hidden)} more rows. Use --out to keep them all.` : text;
}

/** In slices, since a million rows do not fit in one string. */
async function printRecords(table: DataFrame): Promise<void> {
  for (let offset = 0; offset < table.height; offset += JSON_ROWS_AT_ONCE) {
    const rows = rowsOf(table.slice(offset, JSON_ROWS_AT_ONCE)).map((row) => JSON.stringify(row));
    await new Promise((resolve) => process.stdout.write(`${offset === 0 ? "[" : ","}\n${rows.join(",\n")}`, resolve));
  }
  print("\n]");
}
