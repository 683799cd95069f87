import { realpath } from "node:fs/promises";
import type { DataFrame } from "nodejs-polars";
import { filesFor } from "../io/formats.js";
import { TABLE_FORMATS } from "../sweep/files.js";
import { type SweepOptions, sweepPoints } from "../sweep/sweep.js";
import { check, text } from "../vocabulary/checks.js";

export interface ScenarioOptions extends SweepOptions {
  /** Headers to carry through as text although they look like parameters. */
  textColumns?: readonly string[];
}

/**
 * Solves one scenario for each row of a CSV file, as a spreadsheet saves it. Columns that are not parameters are
 * carried through as text. The table and the options are those of `sweep`.
 *
 * @example
 * const table = await sweepScenarios("networks.csv", { out: "result.csv" });
 */
export async function sweepScenarios(file: string, options: ScenarioOptions = {}): Promise<DataFrame> {
  const { textColumns = [], ...sweepOptions } = options;
  check("file", file, text);
  check("textColumns", textColumns, { allowed: "a list of headers", contains: Array.isArray });
  const { readScenarios } = await import("./read-scenarios.js");
  const points = await readScenarios(file, textColumns);

  for (const [target] of options.out ? filesFor(options.out, TABLE_FORMATS) : []) {
    if ((await realpath(target).catch(() => target)) === (await realpath(file))) {
      throw new RangeError(`The result would overwrite the scenario file ${file}. Choose another name.`);
    }
  }
  return sweepPoints(points, sweepOptions);
}
