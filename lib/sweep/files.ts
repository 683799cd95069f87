import { stat } from "node:fs/promises";
import type { DataFrame, Series } from "nodejs-polars";
import { replaceFile } from "../io/atomic.js";
import { filesFor } from "../io/formats.js";
import { messageOf } from "../vocabulary/checks.js";
import { tableFromRows } from "./from-rows.js";
import { polars, typedSeries } from "./polars.js";
import { typeOfColumn } from "./schema.js";

export const TABLE_FORMATS = ["parquet", "csv"] as const;

/** Text that a spreadsheet would run gets an apostrophe. So does text that looks guarded, to keep that reversible. */
const FORMULA = /^(?:'*\s*[=+\-@]|'*[\t\r])/;
const guard = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);
const unguard = (text: string): string => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);

/**
 * Saves a table, or a list of results, as `.parquet` or `.csv`, or as both when the path has no extension. Doubles are
 * kept exactly, and a file is never seen half-written.
 */
export async function saveTable(content: DataFrame | readonly object[], path: string): Promise<void> {
  const table = Array.isArray(content) ? tableFromRows(content) : (content as DataFrame);
  for (const [file, format] of filesFor(path, TABLE_FORMATS)) {
    await replaceFile(file, (temporary) =>
      format === "csv"
        ? mapText(table, guard).writeCSV(temporary)
        : table.writeParquet(temporary, { compression: "zstd" }),
    );
  }
}

/** Reads a table that `saveTable` or a sweep wrote. In a CSV, columns that the library does not know stay text. */
export async function loadTable(path: string): Promise<DataFrame> {
  const [[file, format]] = filesFor(path, TABLE_FORMATS);
  try {
    if (!(await stat(file)).isFile()) throw new Error("it is not a file");
    if (format === "parquet") return polars().readParquet(file);
    const text = mapText(polars().readCSV(file, { inferSchemaLength: 0, ignoreErrors: false }), unguard);
    return polars().DataFrame(text.getColumns().map(parsed));
  } catch (error) {
    throw new Error(`Cannot read ${file} as a table: ${messageOf(error).split("\n")[0]}`);
  }
}

function parsed(column: Series): Series {
  const pl = polars();
  const type = typeOfColumn(column.name) ?? "text";
  if (type === "text") return column;
  if (type !== "boolean") return column.cast(type === "real" ? pl.Float64 : pl.Int32, true);
  const cells = column.toArray() as (string | null)[];
  return typedSeries(column.name, type, cells.length, (row) => cells[row] && cells[row].toLowerCase() === "true");
}

/** Rewrites the headers and the cells of the user's own text columns. */
function mapText(table: DataFrame, change: (text: string) => string): DataFrame {
  const columns = table.getColumns().map((column) => {
    if (typeOfColumn(column.name)) return column;
    if (!column.dtype.equals(polars().String)) return column.alias(change(column.name));
    const cells = column.toArray() as (string | null)[];
    return typedSeries(change(column.name), "text", cells.length, (row) => cells[row] && change(cells[row]));
  });
  return polars().DataFrame(columns);
}
