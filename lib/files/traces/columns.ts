import type { DataFrame } from "nodejs-polars";
import { checkLimit } from "../../core/checks.js";
import { toUtf8 } from "../tables/decode.js";
import { isParquet } from "../tables/native.js";
import { type DecimalMark, decimalMarkOf } from "../tables/numbers.js";
import { polars } from "../tables/polars.js";
import { heightOf } from "../tables/rows.js";
import { bare, letterOf, readBytes, readSheet } from "../tables/sheet.js";
import { blocksIn, isJson, objectsIn } from "./replies.js";

/** The usual names of each column, in order of preference, without case or punctuation. */
export const NAMES = {
  height: /^(height|blockheight|blocknumber|blocknum|blockno|number|headerheight|block|blockid)$/,
  time: /^(block|header|unix|epoch|utc)?(timestamp|time|datetime|ts|date|createdat)(utc|unix|iso)?(s|sec|secs|seconds|ms|millis|us|ns)?$/,
  transactions: /^(n|num|number|numberof)?(tx|txs|txn|txns|transaction|transactions)(count|num)?$/,
  round: /^(commit|consensus)?round(number|no)?$/,
  lastCommitRound: /^lastcommitround$/,
  validators: /^(n|num|numberof|active)?validators?(count|setsize)?$/,
};

export interface Column {
  header: string;
  cells: readonly unknown[];
  /** Where a cell stands, for a message. */
  place(row: number): string;
}

export interface Columns {
  columns: Column[];
  mark?: DecimalMark;
}

const LIMITS = { name: "a trace", maxBytes: 2 ** 31 - 1, maxRows: 5_000_000, maxColumns: 1000 };

/** The columns that may matter, from a file in any of its forms, a polars table, or rows and replies. */
export async function columnsOf(
  source: string | DataFrame | readonly object[],
  named: readonly string[],
): Promise<Columns> {
  const keeps = (header: string): boolean =>
    named.includes(header) || Object.values(NAMES).some((names) => names.test(bare(header)));
  if (Array.isArray(source)) return ofObjects(source, keeps);
  if (typeof (source as DataFrame).getColumns === "function") return ofTable(source as DataFrame, keeps);
  if (typeof source !== "string") return ofObjects([source], keeps);
  const bytes = await readBytes(source, LIMITS);
  if (isParquet(bytes)) return ofTable(polars().readParquet(bytes), keeps);
  const utf8 = toUtf8(bytes);
  if (isJson(utf8)) return ofObjects(objectsIn(utf8), keeps);

  const { columns, rowNumbers, delimiter, shortRows, endsInLineBreak } = readSheet(utf8, {
    ...LIMITS,
    keeps,
    score: (header) => Number(keeps(header)),
    needs: "a height or a time. Name their columns with heightColumn and timeColumn (--height-column, --time-column)",
  });
  const last = rowNumbers[rowNumbers.length - 1];
  if (!endsInLineBreak && shortRows.has(last) && shortRows.size === 1)
    throw new RangeError(`it is cut short in row ${last}.`);
  return {
    columns: columns.map(({ header, cells, index }) => ({
      header,
      cells,
      place: (row) => `row ${rowNumbers[row]}, column ${letterOf(index)}`,
    })),
    mark: decimalMarkOf(
      columns.map(({ cells }) => cells.slice(0, 2000)),
      delimiter,
    ),
  };
}

function ofObjects(objects: Iterable<object>, keeps: (header: string) => boolean): Columns {
  const cellsOf = new Map<string, unknown[] | undefined>();
  let rows = 0;
  for (const object of objects) {
    for (const block of blocksIn(object)) {
      for (const [header, cell] of Object.entries(block)) {
        if (!cellsOf.has(header)) cellsOf.set(header, keeps(header) ? [] : undefined);
        const cells = cellsOf.get(header);
        while (cells && cells.length <= rows) cells.push(cells.length === rows ? cell : null);
      }
      checkLimit("the number of rows", ++rows, LIMITS.maxRows, LIMITS.name);
    }
  }
  return {
    columns: [...cellsOf].flatMap(([header, cells]) =>
      cells ? [{ header, cells, place: (row: number) => `block ${row + 1}` }] : [],
    ),
    mark: ".",
  };
}

function ofTable(table: DataFrame, keeps: (header: string) => boolean): Columns {
  checkLimit("the number of rows", heightOf(table), LIMITS.maxRows, LIMITS.name);
  const pl = polars();
  const columns = table
    .getColumns()
    .filter(({ name }) => keeps(name))
    .map((column) => {
      // As text a time keeps all its digits, whatever its unit.
      const type = column.dtype.variant === "Datetime" ? pl.String : column.isNumeric() ? pl.Float64 : undefined;
      return {
        header: column.name,
        cells: (type ? column.cast(type) : column).toArray() as unknown[],
        place: (row: number) => `row ${row + 1}`,
      };
    });
  return { columns, mark: "." };
}
