import type { DataType, Series } from "nodejs-polars";
import type { ColumnType } from "../../core/descriptions.js";
import { requireLazily } from "../package.js";

/** polars is a large native module, so it loads on first use. */
export function polars(): typeof import("nodejs-polars").default {
  return requireLazily("nodejs-polars");
}

export function dataTypeOf(type: ColumnType): DataType {
  const pl = polars();
  return { real: pl.Float64, integer: pl.Int32, text: pl.String, boolean: pl.Bool }[type];
}

/** A column of a stated type: left to guess, polars would go by the first rows. */
export function typedSeries(name: string, type: ColumnType, length: number, at: (row: number) => unknown): Series {
  const values = new Array(length);
  for (let row = 0; row < length; row++) values[row] = at(row);
  return polars().Series(name, values, dataTypeOf(type));
}
