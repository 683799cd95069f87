import { messageOf, quoted } from "../../core/checks.js";
import { mapValues } from "../../core/descriptions.js";
import type { LoadTest, LoadTestColumns, Run } from "../../fit/calibration/runs.js";
import { type DecimalMark, decimalMarkOf, parseNumber } from "../tables/numbers.js";
import { checkRows } from "../tables/row-count.js";
import { columnsOf, isBlank, type Source, type SourceColumn, type Wanted } from "../traces/columns.js";
import { bareRateOf, isUsualName, type Role, readHeader, unitOf } from "./names.js";
import { columnsInReport } from "./reports.js";

/** A column, and the size of the unit that its header names. */
type Found = SourceColumn & { unit?: number };

const NEEDS = 'a load and a mean latency. Head them "send rate" and "avg latency (s)", or arrivalRate and meanLatency';

const isHeader = (headers: readonly string[]): boolean =>
  headers.some((header) => readHeader(header, "meanLatency")) && headers.filter(isUsualName).length > 1;

/** A row is a whole run, and each load may cost an exact solve. The size leaves room for a long log around the table. */
const WANTED: Wanted = {
  name: "a load test",
  maxBytes: 1e8,
  maxRows: 500,
  maxColumns: 1000,
  needs: NEEDS,
  keeps: () => true,
  score: (header) => Number(isUsualName(header)),
  isRow: isHeader,
  inReport: (text) => columnsInReport(text, isHeader),
};

/** What a sheet calls a row that sums up the others. */
const SUMMARY_ROW = /^\s*(grand total|total|sum|average|avg|mean)s?\s*:?\s*$/i;

/** The runs of a load test, in seconds and in transactions a second. A row that cannot be read is listed with the cause. */
export async function readLoadTest(source: Source): Promise<LoadTest> {
  const { columns, mark: shownMark, notes } = await columnsOf(source, WANTED);
  if (columns.length === 0 || columns[0].cells.length === 0) throw new RangeError("it has no rows.");
  checkRows(columns[0].cells.length, WANTED);
  const found = rolesOf(columns, notes);
  const used = Object.values(found);
  const others = columns.filter(({ cells }) => !used.some((column) => column.cells === cells));
  if (others.length > 0)
    notes.push(
      `These columns were not read, so all rows are taken to be of one chain and one workload: ${listOf(others)}.`,
    );
  const numbers = used.map(({ cells }) => cells.map((cell) => (typeof cell === "string" ? partsOf(cell).number : "")));
  const mark = shownMark ?? decimalMarkOf(numbers, ";");

  const test: LoadTest = {
    runs: [],
    unused: [],
    columns: mapValues(found, ({ header }) => header) as unknown as LoadTestColumns,
    notes,
  };
  const hasUnitsRow = takeUnitsRow(found);
  for (const row of [...columns[0].cells.keys()].slice(Number(hasUnitsRow))) {
    const place = columns[0].place(row).replace(/, column .*/, "");
    try {
      if (others.some(({ cells }) => SUMMARY_ROW.test(String(cells[row]))))
        throw new RangeError("the figures sum up other rows.");
      test.runs.push({ ...runIn(found, row, mark), place });
    } catch (error) {
      test.unused.push({ place, cause: messageOf(error) });
    }
  }
  return test;
}

function rolesOf(columns: readonly SourceColumn[], notes: string[]): Record<string, Found> {
  const best = (role: Role): Found | undefined =>
    columns
      .flatMap((column) => [readHeader(column.header, role)].flatMap((read) => (read ? { ...column, ...read } : [])))
      .sort((a, b) => a.rank - b.rank)[0];
  const either = columns.map((column) => ({ ...column, unit: bareRateOf(column.header) })).find(({ unit }) => unit);
  const [offered, committed, meanLatency] = [best("arrivalRate"), best("committedThroughput"), best("meanLatency")];
  const arrivalRate = offered ?? either ?? committed;
  if (!arrivalRate || !meanLatency) throw new RangeError(`it needs ${NEEDS}. Its columns are ${listOf(columns)}.`);
  const committedThroughput = [committed, either].find(
    (column) => column && column !== arrivalRate && !column.cells.every(isBlank),
  );
  if (!committedThroughput)
    notes.push(
      `${quoted(arrivalRate.header)} is the only rate, so an overloaded run can pass for one in which the chain kept up. Leave out any such run, or give both the send rate and the throughput.`,
    );
  const all = { arrivalRate, meanLatency, committedThroughput, succeeded: best("succeeded"), failed: best("failed") };
  return Object.fromEntries(Object.entries(all).filter((entry): entry is [string, Found] => entry[1] !== undefined));
}

/** Whether the row under the header holds units. If so, they become the columns' own. */
function takeUnitsRow(found: Record<string, Found>): boolean {
  const unitUnder = (role: string): number | undefined => {
    const [cell] = found[role].cells;
    return typeof cell === "string" && !/^\s*\d(?!\/)/.test(cell) ? unitOf(cell, role as Role) : undefined;
  };
  if (!unitUnder("meanLatency")) return false;
  for (const role of Object.keys(found)) found[role].unit = unitUnder(role) ?? found[role].unit;
  return true;
}

function runIn(found: Record<string, Found>, row: number, mark?: DecimalMark): Omit<Run, "place"> {
  const read = (role: Role, least: "above 0" | "0 or more"): number => {
    const cell = found[role]?.cells[row];
    if (isBlank(cell)) return Number.NaN;
    try {
      const value = quantityIn(cell, role, found[role].unit, mark);
      if (value < Infinity && (least === "above 0" ? value > 0 : value >= 0)) return value;
      throw new RangeError(`${quoted(cell)} is not a finite number, ${least}.`);
    } catch (error) {
      throw new RangeError(`under ${quoted(found[role].header)}, ${messageOf(error)}`);
    }
  };
  const run = {
    arrivalRate: read("arrivalRate", "above 0"),
    meanLatency: read("meanLatency", "0 or more"),
    committedThroughput: read("committedThroughput", "above 0"),
    succeeded: read("succeeded", "0 or more"),
    failed: read("failed", "0 or more"),
  };
  if (Number.isNaN(run.arrivalRate)) throw new RangeError("it has no load.");
  return run;
}

/** A cell's own unit goes before its header's. */
function quantityIn(cell: unknown, role: Role, headerUnit = 1, mark?: DecimalMark): number {
  if (typeof cell === "number") return cell * headerUnit;
  if (typeof cell !== "string") throw new RangeError(`${quoted(cell)} is not a number.`);
  const { number, unit } = partsOf(cell);
  const size = unit ? unitOf(unit, role) : headerUnit;
  if (!size || number.endsWith("%")) throw new RangeError(`${quoted(cell)} is not a number in a known unit.`);
  return parseNumber(number, mark) * size;
}

/** "1.3 s" and "242tps" as a number and a unit. */
function partsOf(cell: string): { number: string; unit?: string } {
  const [, number = cell.trim(), unit] = /^(.*\d)\s*([\p{L}/][\p{L}/ .]{0,30})$/u.exec(cell.trim()) ?? [];
  return { number, unit };
}

function listOf(columns: readonly SourceColumn[]): string {
  const named = columns.slice(0, 12).map(({ header }) => quoted(header));
  return `${named.join(", ")}${columns.length > named.length ? " and more" : ""}`;
}
