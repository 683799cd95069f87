import { parse } from "csv-parse/sync";
import { checkLimit, messageOf, quoted } from "../vocabulary/checks.js";
import { parameterOf, resemblanceOf } from "./headers.js";

export interface SheetRow {
  /** As a spreadsheet numbers it, from 1. */
  number: number;
  cells: string[];
}

export interface Sheet {
  delimiter: string;
  header: SheetRow;
  /** The rows below the header that hold anything. */
  rows: SheetRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_ROWS = 30;
const MAX_ROWS = 100_000;
const MAX_COLUMNS = 200;

/** Finds the delimiter and the header: the row near the top that names the most parameters. */
export function readSheet(text: string): Sheet {
  let best = { score: 0, delimiter: ",", index: 0 };
  for (const delimiter of DELIMITERS) {
    for (const [index, cells] of records(text, delimiter, MAX_TITLE_ROWS + 1).entries()) {
      const score = headerScore(cells);
      if (score > best.score) best = { score, delimiter, index };
    }
  }
  if (best.score === 0) {
    const first = text.trimStart().split(/[\r\n]/, 1)[0];
    throw new RangeError(
      `none of the first ${MAX_TITLE_ROWS + 1} rows names a parameter, such as maxNodes or mu. It begins with ${quoted(first)}.`,
    );
  }

  const all = records(text, best.delimiter).map((cells, index) => ({ number: index + 1, cells }));
  const header = all[best.index];
  const isBlank = (cells: string[]): boolean => cells.every((cell) => cell.trim() === "");
  const repeatsHeader = (cells: string[]): boolean => cells.join() === header.cells.join();
  const rows = all.slice(best.index + 1).filter(({ cells }) => !isBlank(cells) && !repeatsHeader(cells));
  checkLimit("the number of rows", rows.length, MAX_ROWS, "a scenario file");
  checkLimit("the number of columns", header.cells.length, MAX_COLUMNS, "a scenario file");
  if (rows.length === 0) throw new RangeError(`there are no scenarios below the header in row ${header.number}.`);
  return { delimiter: best.delimiter, header, rows };
}

/** A near miss counts a little, so that a header of nothing but typos is still found, and gets a precise message. */
function headerScore(cells: readonly string[]): number {
  const filled = cells.filter((cell) => cell.trim() !== "").slice(0, MAX_COLUMNS);
  const score = (cell: string): number =>
    cell.length > 80 ? 0 : parameterOf(cell) ? 1 : resemblanceOf(cell) ? 1e-3 : 0;
  const named = filled.reduce((sum, cell) => sum + score(cell), 0);
  // Between equals, a row of several cells is likelier a header than a title, and one with numbers is likelier data.
  const hasNumber = filled.some((cell) => /^[\d.,%\s]+$/.test(cell));
  return named * (hasNumber ? 0.5 : 1) * (filled.length > 1 ? 1.1 : 1);
}

/** With a `limit` this is a trial, which may have the wrong delimiter and so forgives. */
function records(text: string, delimiter: string, limit?: number): string[][] {
  try {
    return parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      skip_records_with_error: limit !== undefined,
      to: limit,
    });
  } catch (error) {
    if (limit !== undefined) return [];
    throw new RangeError(`it is not valid CSV. ${messageOf(error)}.`);
  }
}
