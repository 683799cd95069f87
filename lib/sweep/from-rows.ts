import type { DataFrame } from "nodejs-polars";
import { quoted } from "../vocabulary/checks.js";
import { polars, typedSeries } from "./polars.js";
import { type ColumnType, typeOfColumn } from "./schema.js";

const TYPES: Record<string, ColumnType> = { number: "real", boolean: "boolean", string: "text" };

/**
 * A table from the library's results or from any plain rows. `parameters` becomes a column for each input, and an
 * estimate becomes three, such as `meanLatency.low`. Lists and functions have no place in a cell and are left out.
 */
export function tableFromRows(rows: readonly object[]): DataFrame {
  if (rows.length === 0) throw new RangeError("The table has no rows.");
  const flat = rows.map((row) => new Map(cellsOf(row, "")));
  const names = new Set(flat.flatMap((row) => [...row.keys()]));
  const column = (name: string) => {
    const cells = flat.map((row) => row.get(name) ?? null);
    const kinds = [...new Set(cells.filter((cell) => cell !== null).map((cell) => typeof cell))];
    if (kinds.length > 1) throw new TypeError(`The column ${quoted(name)} mixes ${kinds.join(" and ")} values.`);
    const isCount = typeOfColumn(name) === "integer" && cells.every((cell) => cell === null || Number.isInteger(cell));
    return typedSeries(name, isCount ? "integer" : (TYPES[kinds[0]] ?? "text"), cells.length, (row) => cells[row]);
  };
  return polars().DataFrame([...names].map(column));
}

function cellsOf(row: object, prefix: string): [name: string, value: unknown][] {
  return Object.entries(row).flatMap(([name, value]) => {
    if (value === null || (typeof value) in TYPES) return [[prefix + name, value]];
    if (typeof value !== "object" || "length" in value) return [];
    return cellsOf(value, name === "parameters" ? prefix : `${prefix}${name}.`);
  });
}
