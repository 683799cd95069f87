import { readFile, stat } from "node:fs/promises";
import { type Column, completeInputs, type Points, type Value } from "../sweep/points.js";
import { check, checkLimit, messageOf, quoted } from "../vocabulary/checks.js";
import { PARAMETERS, type ParameterName } from "../vocabulary/parameters.js";
import { decode } from "./decode.js";
import { objectionTo, parameterOf } from "./headers.js";
import { type DecimalMark, decimalMarkOf, parseNumber } from "./numbers.js";
import { readSheet, type Sheet, type SheetRow } from "./sheet.js";

const MAX_BYTES = 20_000_000;

interface SheetColumn {
  index: number;
  header: string;
  /** Nothing for a column that is carried through as text. */
  parameter?: ParameterName;
}

/** One point for each row of a CSV file. Whatever is unclear is refused, with its row, its column and the cause. */
export async function readScenarios(file: string, textColumns: readonly string[]): Promise<Points> {
  try {
    const status = await stat(file);
    if (!status.isFile()) throw new RangeError("it is not a file.");
    checkLimit("the size in bytes", status.size, MAX_BYTES, "a scenario file");
    return pointsOf(readSheet(decode(await readFile(file))), textColumns);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new RangeError(`${file}: ${missing ? "there is no such file." : messageOf(error)}`);
  }
}

function pointsOf(sheet: Sheet, textColumns: readonly string[]): Points {
  const { rows } = sheet;
  const columns = columnsOf(sheet, textColumns);
  for (const row of rows) checkNothingStrays(row, columns);
  const numeric = columns.filter(({ parameter }) => parameter && parameter !== "clocks");
  const numbers = new Set(rows.flatMap(({ cells }) => numeric.map(({ index }) => cells[index] ?? "")));
  // Where commas separate the cells, a point is a decimal point unless the numbers show otherwise.
  const usesPoint = sheet.delimiter === "," && ![...numbers].some((cell) => cell.includes(","));
  const mark = decimalMarkOf(numbers, usesPoint ? "." : undefined);

  const values = rows.map((row) =>
    columns.map((column) => at(row, column, () => cellValue(row.cells[column.index] ?? "", column.parameter, mark))),
  );
  const given = new Map<ParameterName, Column>();
  const labels = new Map<string, Column>();
  for (const [i, { header, parameter }] of columns.entries()) {
    if (parameter) given.set(parameter, (point) => values[point][i]);
    else labels.set(header, (point) => values[point][i]);
  }
  const definition = JSON.stringify([columns.map(({ header, parameter }) => parameter ?? [header]), values]);
  return { ...completeInputs(given), count: rows.length, labels, definition };
}

function columnsOf({ header }: Sheet, textColumns: readonly string[]): SheetColumn[] {
  const columns: SheetColumn[] = [];
  for (const [index, cell] of header.cells.entries()) {
    const name = cell.trim();
    if (name === "") continue;
    const asText = textColumns.includes(name);
    const column = { index, header: name, parameter: asText ? undefined : parameterOf(name) };
    at(header, column, () => {
      const twin = columns.find((other) => (other.parameter ?? other.header) === (column.parameter ?? name));
      if (twin) throw new RangeError(`${column.parameter ?? quoted(name)} is also in column ${letterOf(twin.index)}.`);
      const objection = column.parameter ? undefined : objectionTo(name, asText);
      if (objection) throw new RangeError(objection);
    });
    columns.push(column);
  }
  return columns;
}

function checkNothingStrays({ number, cells }: SheetRow, columns: readonly SheetColumn[]): void {
  const stray = cells.findIndex((cell, i) => cell.trim() !== "" && !columns.some(({ index }) => index === i));
  if (stray < 0) return;
  throw new RangeError(
    `row ${number}, column ${letterOf(stray)}: ${quoted(cells[stray])} has no header. Give the column one, or put ` +
      "quotes around a cell that holds the delimiter, such as a decimal comma.",
  );
}

function cellValue(cell: string, parameter: ParameterName | undefined, mark: DecimalMark | undefined): Value {
  const content = cell.trim();
  if (!parameter) return content;
  const { domain, type, fallback } = PARAMETERS[parameter];
  if (content === "") {
    throw new RangeError(`the cell is empty. Write a value${fallback ? `; the default is ${fallback}` : ""}.`);
  }
  if (content.endsWith("%") && parameter !== "approvalProbability") {
    throw new RangeError(`${quoted(content)} is a percentage, but ${parameter} is not a probability.`);
  }
  const value = type === "text" ? content.toLowerCase().replace(/^per[\s_–-]*/, "per-") : parseNumber(content, mark);
  check(parameter, value, domain);
  return value;
}

/** Runs `read`, and adds the place to what it throws. */
function at<T>(row: SheetRow, { index, header }: SheetColumn, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new RangeError(`row ${row.number}, column ${letterOf(index)} (${quoted(header)}): ${messageOf(error)}`);
  }
}

/** A, B, … Z, AA, as a spreadsheet names its columns. */
function letterOf(index: number): string {
  return (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}
