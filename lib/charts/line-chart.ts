import { check, checkLimit, checkOptions, numbers, oneOf, text } from "../vocabulary/checks.js";
import { titleOf } from "../vocabulary/measures.js";
import { axisOf } from "./axis.js";
import { instabilityOf, linesOf, type Point } from "./lines.js";
import { rowsOf, sizeOf, type Table } from "./rows.js";
import { type Chart, COLORS, DASHES, SHAPES, themed } from "./theme.js";

export interface LineChartOptions {
  /** Column names. Axes and the legend show the label and the paper's symbol of each. */
  x: string;
  y: string;
  /** One line for each value of this column; at most 8. */
  series?: string;
  /** The columns of an interval around y, drawn as a band. */
  interval?: readonly [low: string, high: string];
  title?: string;
  subtitle?: string;
  xTitle?: string;
  yTitle?: string;
  xScale?: "linear" | "log";
  yScale?: "linear" | "log";
  /** A labelled vertical line. */
  rule?: { x: number; label: string };
  /** The size of the plot area, in pixels. */
  width?: number;
  height?: number;
}

const MAX_CHART_ROWS = 50_000;

export function checkChartSize(table: Table): void {
  checkLimit("The number of rows", sizeOf(table), MAX_CHART_ROWS, "a chart");
}
/**
 * A Vega-Lite chart of one column against another, fit for print: series differ in dash and mark as well as colour.
 * Where a measure belongs to an unstable queue, the range is shaded and the marks are open.
 *
 * @example
 * lineChart(table, { x: "approvalProbability", y: "blockRate", series: "joinRate" });
 */
export function lineChart(table: Table, options: LineChartOptions): Chart {
  checkChartOptions(options);
  checkChartSize(table);
  const { x, y, series, interval, title, subtitle, rule, width = 420, height = 280 } = options;
  const rows = rowsOf(table, [x, y, ...(series ? [series] : []), ...(interval ?? [])]);
  const instability = instabilityOf(y);
  const lines = linesOf(rows, options, instability?.holds);
  const points = lines.flat();
  const continuous = points.every((point) => typeof point.x === "number");

  const domain = lines.map(([first]) => first.series);
  const bySeries = (range: readonly unknown[]) => ({
    field: "series",
    type: "nominal",
    scale: { domain, range: range.slice(0, domain.length) },
    legend: series ? { title: titleOf(series), symbolSize: 70, symbolOpacity: 1, symbolStrokeWidth: 0 } : null,
  });
  const unlisted = (range: readonly unknown[]) => ({ ...bySeries(range), legend: null });
  const across = continuous
    ? axisOf("x", options.xTitle ?? titleOf(x), points, options.xScale, width)
    : { field: "x", type: "nominal", title: options.xTitle ?? titleOf(x), sort: null, axis: { labelAngle: -30 } };
  const up = axisOf("y", options.yTitle ?? titleOf(y), points, options.yScale, 1.5 * height);
  const mark = (isOpen: boolean) => ({
    transform: [{ filter: `datum.marked && ${isOpen ? "" : "!"}datum.unstable` }],
    mark: { type: "point", size: 42, opacity: 1, ...(isOpen ? { fill: "white", strokeWidth: 1.3 } : { filled: true }) },
    encoding: {
      x: across,
      y: up,
      color: (isOpen ? unlisted : bySeries)(COLORS),
      shape: (isOpen ? unlisted : bySeries)(SHAPES),
    },
  });

  const layer = [
    continuous && instability && shading(lines, instability.label, across),
    interval && {
      mark: { type: "area", opacity: 0.25 },
      encoding: { x: across, y: { ...up, field: "low" }, y2: { field: "high" }, color: unlisted(COLORS) },
    },
    rule && ruleLayer(rule, across),
    continuous && {
      mark: { type: "line", strokeWidth: 1.6, strokeJoin: "round", invalid: "break-paths-filter-domains" },
      encoding: { x: across, y: up, color: unlisted(COLORS), strokeDash: unlisted(DASHES) },
    },
    mark(false),
    points.some((point) => point.unstable) && mark(true),
  ].filter(Boolean);
  return themed({
    ...(title && { title: { text: title, ...(subtitle && { subtitle }) } }),
    width,
    height,
    data: { values: points },
    layer,
    resolve: { legend: { color: "independent", shape: "independent" } },
  } as Chart);
}

function checkChartOptions(options: LineChartOptions): void {
  const scale = oneOf(["linear", "log"]);
  const pixels = numbers("a number from 50 to 4,000", (value) => value >= 50 && value <= 4000);
  checkOptions(options, {
    x: text,
    y: text,
    series: text,
    title: text,
    subtitle: text,
    xTitle: text,
    yTitle: text,
    xScale: scale,
    yScale: scale,
    width: pixels,
    height: pixels,
    interval: { allowed: "two column names", contains: (value) => Array.isArray(value) && value.length === 2 },
    rule: { allowed: "{x, label}", contains: (value) => Number.isFinite((value as { x?: number })?.x) },
  });
  check("x", options.x, text);
  check("y", options.y, text);
}

/** Each line adds a veil over its unstable range, so the shade is darkest where all are unstable. */
function shading(lines: readonly Point[][], label: string, across: object): object | undefined {
  const spans: { x: number; end: number; label: string }[] = [];
  for (const line of lines) {
    const midway = (i: number, j: number): number => (Number(line[i].x) + Number((line[j] ?? line[i]).x)) / 2;
    for (const [i, { unstable }] of line.entries()) {
      if (unstable && !line[i - 1]?.unstable) spans.push({ x: midway(i, i - 1), end: 0, label });
      if (unstable) spans[spans.length - 1].end = midway(i, i + 1);
    }
  }
  if (spans.length === 0) return undefined;
  const legend = { title: null, symbolType: "square", symbolSize: 200, symbolOpacity: 0.16, symbolStrokeWidth: 0 };
  return {
    data: { values: spans },
    mark: { type: "rect", opacity: 0.16 / lines.length },
    encoding: { x: across, x2: { field: "end" }, fill: { field: "label", scale: { range: ["#556"] }, legend } },
  };
}

function ruleLayer(rule: { x: number; label: string }, across: object): object {
  // The label goes to the left of the line, unless that is too near the axis.
  const side = (left: string, right: string) => ({ expr: `scale('x', datum.x) > width / 3 ? ${left} : ${right}` });
  const label = {
    type: "text",
    align: side("'right'", "'left'"),
    dx: side("-5", "5"),
    baseline: "top",
    y: 6,
    color: "#444",
  };
  return {
    data: { values: [rule] },
    encoding: { x: across },
    layer: [
      { mark: { type: "rule", color: "#444", strokeDash: [3, 3] } },
      { mark: label, encoding: { text: { field: "label" } } },
    ],
  };
}
