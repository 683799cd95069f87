import { titleOf } from "../../../core/descriptions.js";
import {
  axesOf,
  CONTROLS,
  DEFAULT_FIELDS,
  type Fields,
  MODELS,
  measuresOf,
  type Problems,
  parametersOf,
  vocabularyIn,
} from "../study.js";
import { byId, element } from "./dom.js";

type Control = HTMLInputElement | HTMLSelectElement;
type Span = readonly [from: number, to: number, step: number];

/** The reach of each slider, and the range first offered for a sweep. The text boxes take any valid value. */
export const SPANS: Record<string, Span> = {
  nodes: [4, 120, 1],
  minNodes: [1, 40, 1],
  maxNodes: [4, 120, 1],
  joinRate: [0.1, 10, 0.05],
  leaveRate: [0, 10, 0.05],
  voteRate: [1, 50, 0.5],
  settleRate: [0.25, 10, 0.25],
  approvalProbability: [0, 1, 0.005],
  arrivalRate: [1, 200, 1],
  batchSize: [10, 1000, 10],
  blockDelay: [0, 10, 0.1],
  leaderFailureProbability: [0, 0.5, 0.005],
  roundTimeout: [0, 20, 0.5],
  timePerTransaction: [0, 0.05, 0.0005],
  inclusionDelay: [0, 10, 0.1],
  blockRate: [0.05, 2, 0.05],
  orphanRate: [0, 1, 0.01],
};

const PARAMETER_NAMES = Object.keys(CONTROLS);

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
  const names = parametersOf(fields);
  offer("x", axesOf(fields), fields);
  offer("y", measuresOf(fields), fields);
  offer("series", ["", ...names.filter((name) => name !== fields.x)], fields);
  for (const [name, value] of Object.entries(fields)) {
    if (byId<Control>(name).value !== value) byId<Control>(name).value = value; // an equal value would move the caret
  }
  for (const name of PARAMETER_NAMES) {
    fieldOf(name).hidden = !names.includes(name);
    fieldOf(name).classList.toggle("swept", name === fields.x || name === fields.series);
    if (name in SPANS && fields[name].trim() !== "") placeSlider(name, Number(fields[name]));
  }
  byId<Control>("values").disabled = fields.series === "";
}

export function showProblems(problems: Problems): void {
  for (const name of Object.keys(DEFAULT_FIELDS)) {
    byId(`${name}-problem`).textContent = problems[name] ?? "";
    byId(name).ariaInvalid = String(name in problems);
  }
}

function parameterControl(name: string): HTMLElement {
  const { label, symbol, meaning, domain } = CONTROLS[name];
  const caption = element("label", { htmlFor: name, title: meaning }, `${label} `, element("i", {}, symbol));
  if (domain.choices) {
    const choices = element("select", { id: name }, ...domain.choices.map((choice) => new Option(String(choice))));
    return element("div", { className: "field parameter" }, caption, choices);
  }
  const [min, max, step] = SPANS[name].map(String);
  const box = element("input", { id: name, inputMode: "decimal", placeholder: name === "nodes" ? "not fixed" : "" });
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

/** A typed value beyond the slider's reach gets a new reach around it, so that a nudge is a small change of it. */
function placeSlider(name: string, value: number): void {
  const slider = byId<HTMLInputElement>(`${name}-slider`);
  if (!CONTROLS[name].domain.contains(value) || slider.valueAsNumber === value) return;
  let [min, max, step] = SPANS[name];
  if (value > 0 && (value < min || value > max || value < step)) {
    step = CONTROLS[name].type === "integer" ? Math.ceil(value / 50) : value / 20;
    [min, max] = [value - step * Math.ceil(value / step - 1.5), 2 * value];
  }
  const tidy = (number: number): string => String(Number(number.toPrecision(12)));
  Object.assign(slider, { min: tidy(min), max: tidy(max), step: tidy(step), value: String(value) });
}

function offer(id: string, names: readonly string[], fields: Fields): void {
  const titles = names.map(
    (name) => titleOf(name === "meanLatency" ? MODELS.coupled.vocabulary : vocabularyIn(fields), name) || "nothing",
  );
  const select = byId<HTMLSelectElement>(id);
  if ([...select.options].map(({ text }) => text).join() === titles.join()) return;
  select.replaceChildren(...names.map((name, i) => new Option(titles[i], name)));
}

function fieldOf(name: string): HTMLElement {
  return byId(name).parentElement as HTMLElement;
}
