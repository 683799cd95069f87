import { check, checkKeys, checkLimit } from "../vocabulary/checks.js";
import {
  PAPER_BOUNDS,
  PARAMETERS,
  type ParameterName,
  POOL_NAMES,
  type RoundRates,
  SYSTEM_INPUT_NAMES,
  SYSTEM_NAMES,
  type SystemInput,
} from "../vocabulary/parameters.js";
import { MAX_POINTS } from "./range.js";

type AnyInput = SystemInput & Partial<RoundRates>;

/** One value or a list for each parameter. With `blockRate` and `orphanRate` the sweep is of the pool alone. */
export type Grid = { [Name in keyof AnyInput]?: AnyInput[Name] | readonly NonNullable<AnyInput[Name]>[] };

export type Value = number | string;
export type Column = (point: number) => Value;

/** The points of a sweep, by columns that are computed on demand. */
export interface Points {
  model: "system" | "pool";
  count: number;
  /** Every parameter of the model, in its usual order. */
  inputs: Record<string, Column>;
  /** The user's own text columns. */
  labels: Map<string, Column>;
  /** Text that differs whenever the points do. */
  definition: string;
}

/** Every combination of the values given. The parameter written last varies fastest. */
export function gridPoints(grid: Grid): Points {
  checkKeys("parameter", grid, Object.keys(PARAMETERS));
  const axes = Object.entries(grid)
    .filter(([, values]) => values !== undefined)
    .map(([name, values]) => [name, Array.isArray(values) ? [...values] : [values]] as [ParameterName, Value[]]);
  const count = axes.reduce((product, [, values]) => product * values.length, 1);
  checkLimit("The number of points", count, MAX_POINTS, "a sweep");

  const columns = new Map<ParameterName, Column>();
  let stride = count;
  for (const [name, values] of axes) {
    if (values.length === 0) throw new RangeError(`${name} must have at least one value; got an empty list.`);
    for (const value of values) check(name, value, PARAMETERS[name].domain);
    stride /= values.length;
    const repeats = stride;
    columns.set(name, (point) => values[Math.floor(point / repeats) % values.length]);
  }
  // Where a constant stands among the axes makes no difference.
  const definition = JSON.stringify([
    axes.filter(([, values]) => values.length > 1),
    axes.filter(([, values]) => values.length === 1).sort(),
  ]);
  return { ...completeInputs(columns), count, labels: new Map(), definition };
}

/** Chooses the model that the given parameters belong to, and fills in the rest. */
export function completeInputs(given: ReadonlyMap<ParameterName, Column>): Pick<Points, "model" | "inputs"> {
  const model = given.has("blockRate") || given.has("orphanRate") ? "pool" : "system";
  const allowed: readonly ParameterName[] = model === "pool" ? POOL_NAMES : SYSTEM_INPUT_NAMES;
  const stranger = [...given.keys()].find((name) => !allowed.includes(name));
  if (stranger) {
    throw new TypeError(`${stranger} cannot go with blockRate or orphanRate: these two replace the voting chain.`);
  }

  const columns = new Map(given);
  for (const { name, paperName, toNodes } of PAPER_BOUNDS) {
    const column = given.get(paperName);
    if (!column) continue;
    if (given.has(name)) throw new TypeError(`Give ${name} or ${paperName}, not both.`);
    columns.set(name, (point) => toNodes(column(point) as number));
  }
  const inputs = (model === "pool" ? POOL_NAMES : SYSTEM_NAMES).map((name): [string, Column] => {
    const column = columns.get(name);
    const { fallback } = PARAMETERS[name];
    if (column) return [name, column];
    if (fallback === undefined) throw new TypeError(`${name} is missing: give blockRate and orphanRate together.`);
    return [name, () => fallback];
  });
  return { model, inputs: Object.fromEntries(inputs) };
}

/** The given points only, in the given order. */
export function selectPoints(points: Points, chosen: ArrayLike<number>): Points {
  const select = ([name, column]: [string, Column]): [string, Column] => [name, (point) => column(chosen[point])];
  return {
    ...points,
    count: chosen.length,
    inputs: Object.fromEntries(Object.entries(points.inputs).map(select)),
    labels: new Map([...points.labels].map(select)),
  };
}
