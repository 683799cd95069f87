import { messageOf } from "../../../core/checks.js";
import { PRESETS } from "../presets.js";
import {
  axesOf,
  isUnfixed,
  measuresOf,
  modelOf,
  onlyUnderLoad,
  parametersOf,
  readStudy,
  type Study,
} from "../study.js";
import type { Fields } from "../subject.js";
import { buildControls, reachCapacity, readControls, showProblems, writeControls } from "./controls.js";
import { byId } from "./dom.js";
import { SCRIPT, SUBJECT } from "./page-subject.js";
import { downloadCsv, drawChart, showHeadline } from "./results.js";
import { solve } from "./solver.js";
import type { Solved } from "./worker.js";

const preset = byId<HTMLSelectElement>("preset");
const download = byId<HTMLButtonElement>("download");
const progress = byId<HTMLProgressElement>("progress");

/** A slow curve is drawn as it grows, this often. */
const REDRAW_MS = 400;

/** Each change starts a new generation, and the work of an older one stops at its next point. */
let generation = 0;
let shown: { study: Study; rows: Solved[] } | undefined;
let urlTimer: ReturnType<typeof setTimeout> | undefined;

async function show(given: Fields): Promise<void> {
  const fields: Fields = { ...given, model: modelOf(SUBJECT, given) };
  const mine = ++generation;
  writeControls(fields);
  keepInUrl(fields);
  const matches = ({ fields: own }: (typeof PRESETS)[number]): boolean =>
    Object.entries({ ...SUBJECT.defaults, ...own }).every(([name, value]) => fields[name] === value);
  preset.value = PRESETS.find(matches)?.title ?? "";

  const { study, problems } = readStudy(SUBJECT, fields);
  showProblems(problems);
  if (!study) return setState("invalid", `Not updated. ${Object.values(problems)[0]}`);
  setState("solving");
  try {
    const solved: Solved[] = [];
    const headline = await solve(study.model, study.parameters);
    if (mine !== generation) return;
    showHeadline(study, headline);
    reachCapacity(Number(headline.capacity));
    let rows: Solved[] = [];
    let due = performance.now() + REDRAW_MS;
    for (const place of coarseFirst(study.points.length)) {
      solved[place] = await solve(study.model, study.points[place]);
      rows = solved.filter(Boolean);
      if (mine !== generation) return;
      progress.value = rows.length / study.points.length;
      if (performance.now() < due && rows.length < study.points.length) continue;
      shown = { study, rows: solved };
      await drawChart(study, solved);
      if (mine !== generation) return;
      if (rows.length < study.points.length) setState("drawing");
      due = performance.now() + REDRAW_MS;
    }
    const refused = rows.filter(({ error }) => error);
    setState("ready", refused.length > 0 ? `${refused.length} points are left out. ${refused[0].error}` : "");
  } catch (error) {
    if (mine === generation) setState("invalid", messageOf(error));
  }
}

/** The places in a list: its ends, then every 8th, every 4th and so on. So a slow curve soon has its whole shape. */
function coarseFirst(length: number): Set<number> {
  const places = [...Array(length).keys()];
  return new Set([0, length - 1, ...[8, 4, 2, 1].flatMap((stride) => places.filter((place) => place % stride === 0))]);
}

function setState(state: "solving" | "drawing" | "ready" | "invalid", message = ""): void {
  byId("results").dataset.state = state;
  byId("status").textContent = message;
  download.disabled = state !== "ready";
}

/** Browsers limit how often the URL may change, and a slider would pass the limit. */
function keepInUrl(fields: Fields): void {
  const changed = Object.entries(fields).filter(([name, value]) => value !== SUBJECT.defaults[name]);
  clearTimeout(urlTimer);
  urlTimer = setTimeout(() => history.replaceState(null, "", `#${new URLSearchParams(changed)}`), 100);
}

/** With no query, the network that the page was written for. */
function fieldsIn(text: string): Fields {
  const query = new URLSearchParams(text || document.body.dataset.opening);
  return Object.fromEntries(Object.entries(SUBJECT.defaults).map(([name, value]) => [name, query.get(name) ?? value]));
}

/** After one choice has changed, brings the choices that depend on it into line. */
function reconciled(fields: Fields, changed: string): Fields {
  const next = { ...fields };
  const { defaults, solvers } = SUBJECT;
  const firstMeasure = (): string => solvers[next.model].vocabulary.headline[0];
  if (changed === "model" && next.model !== "coupled") {
    for (const name of onlyUnderLoad(SUBJECT)) next[name] = defaults[name];
    if (onlyUnderLoad(SUBJECT).includes(next.x)) next.x = "";
    if (next.y === "meanLatency") next.y = firstMeasure();
  }
  if (changed === "model" && next.model === "coupled") next.y = firstMeasure();
  if (["x", "series"].includes(changed) && next[changed] === "nodes") next.nodes ||= next.maxNodes;
  const isUsable = (name: string): boolean => name !== "nodes" || !isUnfixed(SUBJECT, next);
  const [names, axes] = [parametersOf, axesOf].map((list) => list(SUBJECT, next).filter(isUsable));
  if (!axes.includes(next.x))
    next.x = [next.x === "nodes" ? "maxNodes" : "nodes", "batchSize"].find((name) => axes.includes(name)) ?? axes[0];
  if (!measuresOf(SUBJECT, next).includes(next.y)) next.y = firstMeasure();
  if (!names.includes(next.series) || next.series === next.x) Object.assign(next, { series: "", values: "" });
  if (changed === "x" || next.x !== fields.x) {
    const [from, to] = SUBJECT.spans[next.x];
    next.from = String(next.x === "maxNodes" ? Math.max(from, Number(next.minNodes) || 0) : from);
    next.to = String(next.x === "minNodes" ? Math.min(to, Number(next.maxNodes) || to) : to);
  }
  if (changed === "series" && next.series)
    next.values = SUBJECT.controls[next.series].domain.choices?.join(", ") ?? next[next.series];
  return next;
}

buildControls();
(preset.parentElement as HTMLElement).hidden = Boolean(SCRIPT);
preset.append(...PRESETS.map(({ title }) => new Option(`Figure ${title}`, title)));
document.addEventListener("input", ({ target }) => {
  if (target === preset) show({ ...SUBJECT.defaults, ...PRESETS.find(({ title }) => title === preset.value)?.fields });
  else show(reconciled(readControls(), (target as HTMLElement).id));
});
download.addEventListener("click", () => shown && downloadCsv(shown.rows));
byId("reset").addEventListener("click", () => show(fieldsIn("")));
addEventListener("hashchange", () => show(fieldsIn(location.hash.slice(1))));
addEventListener("resize", () => shown && drawChart(shown.study, shown.rows));
show(fieldsIn(location.hash.slice(1)));
