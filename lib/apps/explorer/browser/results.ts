import embed, { type Result } from "vega-embed";
import { formatValue, titleOf } from "../../../core/descriptions.js";
import type { SystemMeasures } from "../../../core/measures.js";
import { verdict } from "../../../core/verdict.js";
import { csvCell } from "../../../files/tables/cells.js";
import { lineChart } from "../../../study/charts/line-chart.js";
import type { Study } from "../study.js";
import { byId, element } from "./dom.js";
import { SUBJECT } from "./page-subject.js";
import type { Solved } from "./worker.js";

const HEADLINE = [
  "capacity",
  "utilization",
  "meanLatency",
  "committedThroughput",
  "throughput",
  "roundSuccessProbability",
  "meanNodes",
];

/** As many as fit in one row. */
const MOST_CARDS = 6;

let drawn: Result | undefined;

export function showHeadline({ model }: Study, row: Solved): void {
  if (row.error) throw new Error(String(row.error));
  const { vocabulary, isOwn } = SUBJECT.solvers[model];
  const card = (name: string): HTMLElement => {
    const value = element("dd", {}, formatValue(row[name], 4));
    value.dataset.measure = name;
    return element(
      "div",
      { title: vocabulary.measures[name].meaning },
      element("dt", {}, titleOf(vocabulary, name)),
      value,
    );
  };
  const common = HEADLINE.filter((name) => name in vocabulary.measures);
  const names = isOwn ? [...new Set([...common, ...vocabulary.headline])].slice(0, MOST_CARDS) : common;
  byId("headline").replaceChildren(...names.map(card));
  byId("verdict").hidden = Boolean(isOwn) && model !== "coupled";
  byId("verdict").textContent = verdict(row as unknown as SystemMeasures, Number(row.arrivalRate));
  byId("verdict").className = Number(row.utilization) >= 1 ? "overloaded" : row.stable === false ? "doubtful" : "sound";
}

/** `solved` has a hole for each point that is still to come. */
export async function drawChart(
  { model, x, y, series, parameters, points }: Study,
  solved: readonly Solved[],
): Promise<void> {
  const rows = points.flatMap((point, i) => (solved[i] ? [{ ...point, [y]: null, ...solved[i] }] : []));
  const { vocabulary } = SUBJECT.solvers[model];
  const holder = byId("chart");
  const narrow = holder.clientWidth < 600;
  const current = Number(parameters[x]);
  const inRange = current >= Number(points[0][x]) && current <= Number(points[points.length - 1][x]);
  const chart = lineChart(rows, {
    x,
    y,
    series,
    model: { vocabulary },
    rule: inRange ? { x: current, label: "" } : undefined,
  });
  const size = {
    width: holder.clientWidth,
    height: narrow ? 260 : 440,
    autosize: { type: "fit", contains: "padding" },
  };
  const text = { labelFontSize: narrow ? 11 : 13, titleFontSize: narrow ? 12 : 14 };
  const config = {
    ...chart.config,
    font: getComputedStyle(holder).fontFamily,
    axis: { ...chart.config?.axis, ...text },
    legend: { ...chart.config?.legend, ...text, orient: "top" },
  };
  const previous = drawn;
  drawn = await embed(holder, { ...chart, ...size, config } as typeof chart, { renderer: "svg", actions: false });
  previous?.finalize();
  holder.ariaLabel = `Chart of ${titleOf(vocabulary, y)} against ${titleOf(vocabulary, x)}`;
}

export function downloadCsv(rows: readonly Solved[]): void {
  const cell = (value: unknown): string =>
    typeof value === "string" ? csvCell(value) : value === Infinity ? "inf" : String(value ?? "");
  const names = [...new Set(rows.flatMap(Object.keys))].filter((name) => name !== "error");
  const lines = [names.map(cell), ...rows.map((row) => names.map((name) => cell(row[name])))];
  const href = URL.createObjectURL(new Blob([`${lines.join("\n")}\n`], { type: "text/csv" }));
  element("a", { href, download: "dynamic-pbft.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
