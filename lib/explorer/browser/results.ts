import embed, { type Result } from "vega-embed";
import { lineChart } from "../../charts/line-chart.js";
import { verdict } from "../../system/verdict.js";
import { formatValue, MEASURES, type SystemMeasures, titleOf } from "../../vocabulary/measures.js";
import type { Study } from "../study.js";
import { byId, element } from "./dom.js";
import type { Solved } from "./worker.js";

const HEADLINE = [
  "capacity",
  "utilization",
  "committedThroughput",
  "throughput",
  "roundSuccessProbability",
  "meanNodes",
] as const;

let drawn: Result | undefined;

export function showHeadline(row: Solved): void {
  const card = (name: (typeof HEADLINE)[number]): HTMLElement => {
    const value = element("dd", {}, formatValue(row[name], 4));
    value.dataset.measure = name;
    return element("div", { title: MEASURES[name].meaning }, element("dt", {}, titleOf(name)), value);
  };
  byId("headline").replaceChildren(...HEADLINE.filter((name) => name in row).map(card));
  byId("verdict").textContent = verdict(row as unknown as SystemMeasures, Number(row.arrivalRate));
  byId("verdict").className = Number(row.utilization) >= 1 ? "overloaded" : row.stable ? "sound" : "doubtful";
}

export async function drawChart({ x, y, series, parameters }: Study, rows: readonly Solved[]): Promise<void> {
  const holder = byId("chart");
  const narrow = holder.clientWidth < 600;
  const current = Number(parameters[x]);
  const inRange = current >= Number(rows[0][x]) && current <= Number(rows[rows.length - 1][x]);
  const chart = lineChart(rows, { x, y, series, rule: inRange ? { x: current, label: "" } : undefined });
  const size = {
    width: holder.clientWidth,
    height: narrow ? 360 : 440,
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
  holder.ariaLabel = `Chart of ${titleOf(y)} against ${titleOf(x)}`;
}

/** Every cell is a number or one of our own words, so none needs quoting. */
export function downloadCsv(rows: readonly Solved[]): void {
  const cell = (value: unknown): string => (value === Infinity ? "inf" : String(value));
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(cell))];
  const href = URL.createObjectURL(new Blob([`${lines.join("\n")}\n`], { type: "text/csv" }));
  element("a", { href, download: "dynamic-pbft.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
