import { stripVTControlCharacters } from "node:util";
import type { SourceColumn } from "../traces/columns.js";

/** A table in a report: its header first, and each row with its place. */
type Rows = { cells: string[]; place: string }[];

/** A line that is drawn between rows, by Caliper, Markdown or a library of boxes. */
const RULE = /^[\s|+:\u2500-\u257f]*[-=\u2500-\u257f]{2}[\s|+:=\-\u2500-\u257f]*$/;
const BAR = /[|│║]/;

/** Caliper prints a table after each round, and under this heading one of all rounds. */
const SUMMARY = /all test results/i;

/**
 * The columns of the table in a load generator's report: Hyperledger Caliper's log or its report.html, or any table
 * that is drawn with bars. Nothing if the text has no such table with a wanted header.
 */
export function columnsInReport(text: string, isWanted: (header: string[]) => boolean): SourceColumn[] | undefined {
  const wanted = (tables: Rows[]): Rows[] => tables.filter((rows) => rows.length > 0 && isWanted(rows[0].cells));
  // The page's first table is its summary, and the later ones repeat its rows.
  const tables = /^\s*</.test(text) ? wanted(tablesInPage(text)).slice(0, 1) : wanted(drawnTables(text));
  if (tables.length === 0) return undefined;
  const rows = tables.flatMap(([header, ...body]) => body.map((row) => ({ ...row, header: header.cells })));
  return [...new Set(tables.flatMap(([header]) => header.cells))].filter(Boolean).map((header) => ({
    header,
    cells: rows.map((row) => row.cells[row.header.indexOf(header)] ?? ""),
    place: (row) => rows[row].place,
  }));
}

function drawnTables(text: string): Rows[] {
  const tables: { rows: Rows; isRuled: boolean; isSummary: boolean }[] = [];
  let [isOpen, isSummary] = [false, false];
  for (const [i, raw] of stripVTControlCharacters(text)
    .split(/\r\n|\r|\n/)
    .entries()) {
    // Docker Compose puts its service's name before each line.
    const line = raw.replace(/^[\w.-]+ +\| (?=[|+]|$)/, "");
    const isRule = RULE.test(line);
    if (!isRule && !BAR.test(line)) {
      [isOpen, isSummary] = [false, SUMMARY.test(line) || (isSummary && !isOpen)];
      continue;
    }
    if (!isOpen) tables.push({ rows: [], isRuled: false, isSummary });
    isOpen = true;
    const table = tables[tables.length - 1];
    if (isRule) table.isRuled = true;
    else table.rows.push({ cells: line.split(BAR).map(plain), place: `line ${i + 1}` });
  }
  const ruled = tables.filter((table) => table.isRuled);
  const summaries = ruled.filter((table) => table.isSummary);
  return (summaries.length > 0 ? summaries : ruled).map((table) => table.rows);
}

function tablesInPage(html: string): Rows[] {
  const inside = (text: string, tag: string): string[] =>
    text
      .split(new RegExp(`<${tag}(?:\\s[^<>]*)?>`, "i"))
      .slice(1)
      .map((part) => part.split(new RegExp(`</${tag}>`, "i"))[0]);
  return inside(html, "table").map((table) =>
    inside(table, "tr").map((row, i) => ({ cells: inside(row, "t[hd]").map(plain), place: `row ${i + 1}` })),
  );
}

/** Without HTML's tags and Markdown's emphasis. */
function plain(cell: string): string {
  return cell.replace(/<[^<>]*>|\*\*|`|&nbsp;/g, "").trim();
}
