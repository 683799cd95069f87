import { check, checkLimit, checkName, messageOf, quoted } from "../vocabulary/checks.js";
import { COMMIT_MEASURES, MEASURES, POOL_MEASURES } from "../vocabulary/measures.js";
import {
  PARAMETERS,
  type ParameterName,
  POOL_NAMES,
  SYSTEM_NAMES,
  systemParameters,
} from "../vocabulary/parameters.js";

/** The explorer's controls as they were typed, by name. The URL holds those that differ from the defaults. */
export type Fields = Record<string, string>;

export type Point = Record<string, number | string>;

/** What the explorer is asked to solve and draw. */
export interface Study {
  /** The network that the headline describes. */
  parameters: Point;
  points: Point[];
  x: string;
  y: string;
  series?: string;
}

/** A message for each field that is wrong. */
export type Problems = Record<string, string>;

export const DEFAULT_FIELDS: Readonly<Fields> = {
  ...Object.fromEntries(SYSTEM_NAMES.map((name) => [name, String(PARAMETERS[name].fallback)])),
  blockRate: "0.7",
  orphanRate: "0.1",
  model: "system",
  x: "approvalProbability",
  from: "0.4",
  to: "1",
  y: "throughput",
  series: "",
  values: "",
};

/** What a browser solves while one waits. */
const LIMITS: Partial<Record<ParameterName, number>> = { maxNodes: 300, minNodes: 300, batchSize: 100_000 };

const STEPS = 80;
const MAX_SERIES = 6;

export function parametersOf(model: string): readonly ParameterName[] {
  return model === "pool" ? POOL_NAMES : SYSTEM_NAMES;
}

export function measuresOf(model: string): string[] {
  const measures = model === "pool" ? { ...POOL_MEASURES, ...COMMIT_MEASURES } : MEASURES;
  return Object.keys(measures).filter((name) => name !== "stable");
}

/** Checks the fields. The study is there when there are no problems. */
export function readStudy(fields: Fields): { study?: Study; problems: Problems } {
  const problems: Problems = {};
  const attempt = <T>(field: string, read: () => T): T => {
    try {
      return read();
    } catch (error) {
      problems[field] ??= messageOf(error);
      return undefined as T;
    }
  };
  const hasProblems = (): boolean => Object.keys(problems).length > 0;
  const { model, x, y, series } = fields;
  const names = parametersOf(model);
  const parameters = Object.fromEntries(names.map((name) => [name, attempt(name, () => parsed(name, fields[name]))]));
  attempt("x", () =>
    checkName(
      "parameter",
      x,
      names.filter((name) => name !== "clocks"),
    ),
  );
  attempt("y", () => checkName("measure", y, measuresOf(model)));
  attempt(
    "series",
    () =>
      series &&
      checkName(
        "parameter",
        series,
        names.filter((name) => name !== x),
      ),
  );
  if (hasProblems()) return { problems };

  // A message about two parameters begins with the one to change.
  const culprit = (point: Point): string => conflictIn(point, model)?.split(" ")[0] ?? "";
  if (culprit(parameters)) return { problems: { [culprit(parameters)]: conflictIn(parameters, model) ?? "" } };

  const [from, to] = ["from", "to"].map((field) =>
    attempt(field, () => Number(parsed(x as ParameterName, fields[field]))),
  );
  if (to <= from) problems.to = `The end must be above the start (${from}); got ${to}.`;
  const lines = series ? attempt("values", () => seriesValues(series as ParameterName, fields.values)) : [""];
  if (hasProblems()) return { problems };

  const line = (value: number | string): Point => (series ? { ...parameters, [series]: value } : parameters);
  const points = lines.flatMap((value) =>
    spread(x as ParameterName, from, to).map((at) => ({ ...line(value), [x]: at })),
  );
  for (const point of points) {
    const conflict = conflictIn(point, model);
    if (!conflict) continue;
    const field = conflictIn({ ...parameters, [x]: point[x] }, model) ? (point[x] === from ? "from" : "to") : "values";
    return { problems: { [field]: conflict } };
  }
  return { study: { parameters, points, x, y, series: series || undefined }, problems };
}

function parsed(name: ParameterName, text: string): number | string {
  const { type, domain } = PARAMETERS[name];
  const typed = text.trim();
  const value = type === "text" || typed === "" || Number.isNaN(Number(typed)) ? typed : Number(typed);
  if (typeof value === "number") checkLimit(name, value, LIMITS[name] ?? Infinity, "the explorer");
  check(name, value, domain);
  return value;
}

function seriesValues(name: ParameterName, text: string): (number | string)[] {
  const items = text.split(/[,;\s]+/).filter(Boolean);
  if (items.length === 0 || items.length > MAX_SERIES) {
    throw new RangeError(`Give 1 to ${MAX_SERIES} values with commas between them; got ${quoted(text)}.`);
  }
  return [...new Set(items.map((item) => parsed(name, item)))];
}

function conflictIn(point: Point, model: string): string | undefined {
  try {
    if (model !== "pool") systemParameters(point);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Committee sizes go in steps of 1 or of a multiple of 3: any other step would alias the quorum's sawtooth. */
function spread(name: ParameterName, from: number, to: number): number[] {
  const even = (to - from) / STEPS;
  const step = name !== "minNodes" && name !== "maxNodes" ? even : even <= 1 ? 1 : 3 * Math.ceil(even / 3);
  const tidy = (value: number): number => (name === "batchSize" ? Math.round(value) : Number(value.toPrecision(12)));
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  return [...new Set(Array.from({ length }, (_, i) => tidy(from + i * step)))];
}
