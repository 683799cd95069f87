import type { Series } from "nodejs-polars";
import { requireLazily } from "../io/package.js";
import type { ColumnType } from "./schema.js";

/** polars is a large native module, so it loads on first use. */
export function polars(): typeof import("nodejs-polars").default {
  return requireLazily("nodejs-polars");
}

/** A column of a stated type: left to guess, polars would go by the first rows. */
export function typedSeries(name: string, type: ColumnType, length: number, at: (row: number) => unknown): Series {
  const pl = polars();
  const values = new Array(length);
  for (let row = 0; row < length; row++) values[row] = at(row);
  return pl.Series(name, values, { real: pl.Float64, integer: pl.Int32, text: pl.String, boolean: pl.Bool }[type]);
}
