import { checkName, quoted } from "../vocabulary/checks.js";
import { PARAMETERS } from "../vocabulary/parameters.js";

export type Row = Readonly<Record<string, unknown>>;

/** A polars DataFrame, or its rows as plain objects. */
export type Table = { toRecords(): object[]; height: number } | readonly object[];

/** The rows of a table that has all the given columns. */
export function rowsOf(table: Table, columns: readonly string[] = []): readonly Row[] {
  const rows = (Array.isArray(table) ? table : (table as { toRecords?(): object[] })?.toRecords?.()) as
    | Row[]
    | undefined;
  if (!rows) throw new TypeError(`Expected a table or a list of rows; got ${quoted(table)}.`);
  if (rows.length === 0) throw new RangeError("The table has no rows.");
  for (const column of columns) checkName("column", column, Object.keys(rows[0]));
  return rows;
}

export function sizeOf(table: Table): number {
  return Array.isArray(table) ? table.length : (table as { height: number })?.height;
}

/** The input columns that take more than one value, the one with most values first. */
export function sweptColumns(rows: readonly Row[]): string[] {
  const ratesAreResults = "joinRate" in rows[0];
  return Object.keys(rows[0])
    .filter((name) => Object.hasOwn(PARAMETERS, name) && !(ratesAreResults && /^(block|orphan)Rate$/.test(name)))
    .map((name) => ({ name, count: new Set(rows.map((row) => row[name])).size }))
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count)
    .map(({ name }) => name);
}

/** The rows by key, in order of first appearance. */
export function groupRows<Key>(rows: readonly Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}
