import { check, checkLimit, checkName, messageOf, quoted } from "../../core/checks.js";
import { inputsOf, mapValues, own, type Parameter, type Value, type Vocabulary } from "../../core/descriptions.js";
import { completed } from "../../core/inputs.js";
import { checkNetwork, SHORTHANDS, TIMERS, type VotingParameters } from "../../core/parameters.js";
import { coupledModel } from "../../study/solvers/coupled.js";
import { paperModel, queueModel } from "../../study/solvers/paper.js";

/** The explorer's controls as they were typed, by name. The URL holds those that differ from the defaults. */
export type Fields = Record<string, string>;

export type Point = Record<string, Value>;

/** What the explorer is asked to solve and draw. */
export interface Study {
  model: ModelName;
  /** The network that the headline describes. */
  parameters: Point;
  points: Point[];
  x: string;
  y: string;
  series?: string;
}

/** A message for each field that is wrong. */
export type Problems = Record<string, string>;

/** By the names that addresses of the page hold. */
export const MODELS = { system: paperModel, pool: queueModel, coupled: coupledModel };
export type ModelName = keyof typeof MODELS;

/** Every parameter that has a control. `nodes` is left empty unless the committee is fixed. */
export const CONTROLS: Readonly<Record<string, Parameter>> = Object.assign(
  { nodes: SHORTHANDS.nodes },
  ...Object.values(MODELS).map(({ vocabulary }) => vocabulary.parameters),
);

export const DEFAULT_FIELDS: Readonly<Fields> = {
  ...mapValues(CONTROLS, (parameter) => String(parameter.default ?? "")),
  blockRate: "0.7",
  orphanRate: "0.1",
  model: "system",
  x: "approvalProbability",
  from: "0.4",
  to: "1",
  y: "capacity",
  series: "",
  values: "",
};

/** What a browser solves while one waits. */
const LIMITS: Record<string, number> = { nodes: 1000, maxNodes: 300, minNodes: 300, batchSize: 1_000_000 };

/** Latency takes longer, and gets fewer points. */
const STEPS = { system: 80, pool: 80, coupled: 40 };
const MAX_SERIES = 6;

/** The paper's model has no latency and no timers, so asking for either means the coupled system. */
export function modelOf(fields: Fields): ModelName {
  const model = own(MODELS, fields.model) ? (fields.model as ModelName) : "system";
  const isTimed = Object.keys(TIMERS).some((name) => fields[name] !== DEFAULT_FIELDS[name] || fields.x === name);
  return model === "system" && (isTimed || /Latency$/.test(fields.y)) ? "coupled" : model;
}

export function vocabularyIn(fields: Fields): Vocabulary {
  return MODELS[modelOf(fields)].vocabulary;
}

/** The parameters that have a say: a fixed committee overrules the bounds and the churn. */
export function parametersOf(fields: Fields): string[] {
  const vocabulary = vocabularyIn(fields);
  const isFixed = fields.nodes.trim() !== "";
  return Object.keys(CONTROLS).filter(
    (name) => name in inputsOf(vocabulary) && !(isFixed && name in SHORTHANDS.nodes.sets),
  );
}

export function axesOf(fields: Fields): string[] {
  return parametersOf(fields).filter((name) => CONTROLS[name].type !== "text");
}

export function measuresOf(fields: Fields): string[] {
  const { measures } = vocabularyIn(fields);
  const names = Object.keys(measures).filter((name) => measures[name].type === "real" && name !== "errorEstimate");
  return modelOf(fields) === "system" ? [...names, "meanLatency"] : names;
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
  const { x, y, series } = fields;
  const model = modelOf(fields);
  const names = parametersOf(fields);
  const filled = names.filter((name) => name !== "nodes" || fields.nodes.trim() !== "");
  const parameters = Object.fromEntries(filled.map((name) => [name, attempt(name, () => parsed(name, fields[name]))]));
  attempt("x", () => checkName("parameter", x, axesOf(fields)));
  attempt("y", () => checkName("measure", y, measuresOf(fields)));
  if (series)
    attempt("series", () =>
      checkName(
        "parameter",
        series,
        names.filter((name) => name !== x),
      ),
    );
  if ([x, series].includes("nodes") && !filled.includes("nodes")) problems.nodes = "Give the committee a fixed size.";
  if (hasProblems()) return { problems };

  // A message about two parameters begins with the one to change.
  const culprit = (point: Point): string => conflictIn(point, model)?.split(" ")[0] ?? "";
  if (culprit(parameters)) return { problems: { [culprit(parameters)]: conflictIn(parameters, model) ?? "" } };

  const [from, to] = ["from", "to"].map((field) => attempt(field, () => Number(parsed(x, fields[field]))));
  if (to <= from) problems.to = `The end must be above the start (${from}); got ${to}.`;
  const lines = series ? attempt("values", () => seriesValues(series, fields.values)) : [""];
  if (hasProblems()) return { problems };

  const line = (value: Value): Point => (series ? { ...parameters, [series]: value } : parameters);
  const points = lines.flatMap((value) => spread(x, from, to, STEPS[model]).map((at) => ({ ...line(value), [x]: at })));
  for (const point of points) {
    const conflict = conflictIn(point, model);
    if (!conflict) continue;
    const field = conflictIn({ ...parameters, [x]: point[x] }, model) ? (point[x] === from ? "from" : "to") : "values";
    return { problems: { [field]: conflict } };
  }
  return { study: { model, parameters, points, x, y, series: series || undefined }, problems };
}

function parsed(name: string, text: string): Value {
  const { type, domain } = CONTROLS[name];
  const typed = domain.isShare ? text.trim().replace(/\s*%$/, "e-2") : text.trim();
  const value = type === "text" || typed === "" || Number.isNaN(Number(typed)) ? typed : Number(typed);
  if (typeof value === "number") checkLimit(name, value, LIMITS[name] ?? Infinity, "the explorer");
  check(name, value, domain);
  return value;
}

function seriesValues(name: string, text: string): Value[] {
  const items = text.split(/[,;\s]+/).filter(Boolean);
  if (items.length === 0 || items.length > MAX_SERIES) {
    throw new RangeError(`Give 1 to ${MAX_SERIES} values with commas between them; got ${quoted(text)}.`);
  }
  return [...new Set(items.map((item) => parsed(name, item)))];
}

function conflictIn(point: Point, model: ModelName): string | undefined {
  try {
    const parameters = completed<VotingParameters>(MODELS[model].vocabulary, point);
    if ("maxNodes" in parameters) checkNetwork(parameters);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Committee sizes go in steps of 1 or of a multiple of 3: any other step would alias the quorum's sawtooth. */
function spread(name: string, from: number, to: number, steps: number): number[] {
  const even = (to - from) / steps;
  const step = !/nodes$/i.test(name) ? even : even <= 1 ? 1 : 3 * Math.ceil(even / 3);
  const tidy = (value: number): number => (name === "batchSize" ? Math.round(value) : Number(value.toPrecision(12)));
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  return [...new Set(Array.from({ length }, (_, i) => tidy(from + i * step)))];
}
