import { titleOf } from "../../vocabulary/measures.js";
import { PARAMETERS, type ParameterName, SYSTEM_NAMES } from "../../vocabulary/parameters.js";
import { DEFAULT_FIELDS, type Fields, measuresOf, type Problems, parametersOf } from "../study.js";
import { byId, element } from "./dom.js";

type Control = HTMLInputElement | HTMLSelectElement;
type Span = readonly [from: number, to: number, step: number];

/** The reach of each slider, and the range first offered for a sweep. The text boxes take any valid value. */
export const SPANS: Record<string, Span> = {
  minNodes: [1, 40, 1],
  maxNodes: [4, 120, 1],
  joinRate: [0.1, 10, 0.05],
  leaveRate: [0, 10, 0.05],
  voteRate: [1, 50, 0.5],
  settleRate: [0.25, 10, 0.25],
  approvalProbability: [0, 1, 0.005],
  arrivalRate: [1, 200, 1],
  batchSize: [10, 1000, 10],
  blockRate: [0.05, 2, 0.05],
  orphanRate: [0, 1, 0.01],
};

const PARAMETER_NAMES: readonly ParameterName[] = ["blockRate", "orphanRate", ...SYSTEM_NAMES];

/** Adds a control for each parameter, and a place for a message beside every control. */
export function buildControls(): void {
  byId("parameters").append(...PARAMETER_NAMES.map(parameterControl));
  for (const name of Object.keys(DEFAULT_FIELDS)) {
    byId(name).setAttribute("aria-describedby", `${name}-problem`);
    fieldOf(name).append(element("p", { id: `${name}-problem`, className: "problem", ariaLive: "polite" }));
  }
}

export function readControls(): Fields {
  return Object.fromEntries(Object.keys(DEFAULT_FIELDS).map((name) => [name, byId<Control>(name).value]));
}

/** Shows the fields, and only the controls and choices that go with them. */
export function writeControls(fields: Fields): void {
  const names = parametersOf(fields.model);
  offer(
    "x",
    names.filter((name) => name !== "clocks"),
  );
  offer("y", measuresOf(fields.model));
  offer("series", ["", ...names.filter((name) => name !== fields.x)]);
  for (const [name, value] of Object.entries(fields)) {
    if (byId<Control>(name).value !== value) byId<Control>(name).value = value; // an equal value would move the caret
  }
  for (const name of PARAMETER_NAMES) {
    fieldOf(name).hidden = !names.includes(name);
    fieldOf(name).classList.toggle("swept", name === fields.x || name === fields.series);
    if (name in SPANS && Number.isFinite(Number(fields[name]))) byId<Control>(`${name}-slider`).value = fields[name];
  }
  byId<Control>("values").disabled = fields.series === "";
}

export function showProblems(problems: Problems): void {
  for (const name of Object.keys(DEFAULT_FIELDS)) {
    byId(`${name}-problem`).textContent = problems[name] ?? "";
    byId(name).ariaInvalid = String(name in problems);
  }
}

function parameterControl(name: ParameterName): HTMLElement {
  const { label, symbol } = PARAMETERS[name];
  const caption = element("label", { htmlFor: name }, `${label} `, element("i", {}, symbol));
  if (name === "clocks") {
    const choices = element("select", { id: name }, new Option("shared"), new Option("per-node"));
    return element("div", { className: "field parameter" }, caption, choices);
  }
  const [min, max, step] = SPANS[name].map(String);
  const box = element("input", { id: name, inputMode: "decimal" });
  const slider = element("input", {
    id: `${name}-slider`,
    type: "range",
    min,
    max,
    step,
    ariaLabel: `${label} slider`,
  });
  slider.addEventListener("input", () => {
    box.value = slider.value;
  });
  return element("div", { className: "field parameter" }, caption, box, slider);
}

function offer(id: string, names: readonly string[]): void {
  const select = byId<HTMLSelectElement>(id);
  if ([...select.options].map(({ value }) => value).join() === names.join()) return;
  select.replaceChildren(...names.map((name) => new Option(titleOf(name) || "nothing", name)));
}

function fieldOf(name: string): HTMLElement {
  return byId(name).parentElement as HTMLElement;
}
