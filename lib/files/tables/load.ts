import { existsSync } from "node:fs";
import type { DataFrame } from "nodejs-polars";
import { check, checkOptions, messageOf, text } from "../../core/checks.js";
import type { SystemMeasures } from "../../core/measures.js";
import type { SystemParameters } from "../../core/parameters.js";
import { type HasVocabulary, ownModel } from "./rows.js";
import { TABLE_FORMATS } from "./save.js";
import type { ResultTable } from "./schema.js";

export interface LoadOptions {
  /** Your own columns to read as numbers, or `true` for each that holds nothing else. In a CSV they are text by default. */
  numbers?: readonly string[] | boolean;
  /** The model of your own that the table is a sweep of. It gives the columns their types and labels. */
  model?: HasVocabulary;
}

/**
 * Reads a table that `saveTable` or a sweep wrote, also after a spreadsheet, pandas or R has saved it again. What
 * is unclear or cut short is refused, with its place.
 */
export async function loadTable(
  path: string,
  options: LoadOptions = {},
): Promise<ResultTable<SystemParameters & SystemMeasures>> {
  check("The path", path, text);
  checkOptions(options, {
    numbers: {
      allowed: "a list of columns, or true",
      contains: (value) => Array.isArray(value) || typeof value === "boolean",
    },
    model: ownModel,
  });
  const candidates = TABLE_FORMATS.map((format) => `${path}.${format}`);
  const file = (/\.[a-z]+$/i.test(path) ? undefined : candidates.find(existsSync)) ?? path;
  const { readResults } = await import("./results.js");
  try {
    return (await readResults(file, options)) as DataFrame;
  } catch (error) {
    throw new Error(`Cannot read ${file} as a table: ${messageOf(error).split("\n")[0]}`);
  }
}
