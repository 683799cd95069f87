import { MEASURES } from "../vocabulary/measures.js";
import { PARAMETERS, type ParameterName } from "../vocabulary/parameters.js";

export type ColumnType = "real" | "integer" | "text" | "boolean";

/** What a shard's rows carry besides, so that a merge can check them. */
export const SHARD_COLUMNS = {
  sweepId: "text",
  shard: "integer",
  shardCount: "integer",
  point: "integer",
  pointCount: "integer",
} as const;

/** The type of a column that the library writes; nothing for a user's own column. */
export function typeOfColumn(name: string): ColumnType | undefined {
  if (Object.hasOwn(PARAMETERS, name)) return PARAMETERS[name as ParameterName].type;
  if (Object.hasOwn(MEASURES, name)) return name === "stable" ? "boolean" : "real";
  if (Object.hasOwn(SHARD_COLUMNS, name)) return SHARD_COLUMNS[name as keyof typeof SHARD_COLUMNS];
  return name === "error" ? "text" : undefined;
}
