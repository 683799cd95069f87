// On a polars table, a column hides any property of its name, and users do name columns `height`, `columns` or `sort`.
// So we reach tables only through these functions and `heightOf`, and through methods with compound names such as `getColumns`.

import type { DataFrame, Series } from "nodejs-polars";
import { polars } from "./polars.js";
import { heightOf } from "./rows.js";

export function headersOf(table: DataFrame): string[] {
  return Reflect.ownKeys(table) as string[];
}

export function mapColumns(table: DataFrame, change: (column: Series, index: number) => Series): DataFrame {
  return polars().DataFrame(table.getColumns().map(change));
}

export function without(table: DataFrame, headers: readonly string[]): DataFrame {
  return polars().DataFrame(table.getColumns().filter(({ name }) => !headers.includes(name)));
}

export function* slicesOf(table: DataFrame, rows: number): Generator<DataFrame> {
  // Each new column object is dear, so the table's own method is used unless it is hidden.
  for (let offset = 0; offset < heightOf(table); offset += rows)
    yield headersOf(table).includes("slice")
      ? mapColumns(table, (column) => column.slice(offset, rows))
      : table.slice(offset, rows);
}
