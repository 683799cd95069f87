import { check, checkLimit, checkOptions, numbers, oneOf, quoted, text } from "../vocabulary/checks.js";
import { COMMIT_MEASURES, formatValue, POOL_MEASURES, titleOf } from "../vocabulary/measures.js";
import { groupRows, type Row, rowsOf, sizeOf, sweptColumns, type Table } from "./rows.js";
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

export const MAX_CHART_ROWS = 50_000;
const MARKS_PER_LINE = 14;

/** What the chart reads. Fixed field names keep a user's column names out of Vega's expressions. */
interface Point {
  x: number | string;
  y: number | null;
  series: string;
  low?: unknown;
  high?: unknown;
  unstable: boolean;
  marked: boolean;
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
  checkLimit("The number of rows", sizeOf(table), MAX_CHART_ROWS, "a chart");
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
    ...{ x: text, y: text, series: text, title: text, subtitle: text, xTitle: text, yTitle: text },
    ...{ xScale: scale, yScale: scale, width: pixels, height: pixels },
    interval: { allowed: "two column names", contains: (value) => Array.isArray(value) && value.length === 2 },
    rule: { allowed: "{x, label}", contains: (value) => Number.isFinite((value as { x?: number })?.x) },
  });
  check("x", options.x, text);
  check("y", options.y, text);
}

/** The paper's measures go by the paper's queue, the committed ones by the network itself. */
function instabilityOf(measure: string): { label: string; holds(row: Row): boolean } | undefined {
  if (Object.hasOwn(POOL_MEASURES, measure) && measure !== "capacity") {
    return { label: "unstable queue", holds: (row) => row.stable === false };
  }
  if (measure === "capacity" || (Object.hasOwn(COMMIT_MEASURES, measure) && measure !== "roundSuccessProbability")) {
    return { label: "overloaded", holds: (row) => Number(row.utilization) >= 1 };
  }
  return undefined;
}

function linesOf(
  rows: readonly Row[],
  { x, y, series, interval, xScale, yScale }: LineChartOptions,
  isUnstable?: (row: Row) => boolean,
): Point[][] {
  const groups = groupRows(rows, (row) => (series ? formatValue(row[series], 15) : ""));
  checkLimit(`The number of values of ${series}`, groups.size, COLORS.length, "series that can be told apart");
  const continuous = rows.every((row) => typeof row[x] === "number");
  const drawable = (value: unknown): number | null => {
    if (typeof value === "string") throw new TypeError(`${y} must hold numbers; got ${quoted(value)}.`);
    const number = Number(value ?? Number.NaN);
    return Number.isFinite(number) && (yScale !== "log" || number > 0) ? number : null;
  };

  return [...groups].map(([name, group], index) => {
    if (new Set(group.map((row) => row[x])).size < group.length) {
      const others = sweptColumns(group).filter((column) => column !== x);
      const cause = others.length > 0 ? `: ${others.join(", ")} varies too. Make it the series, or fix its value` : "";
      throw new RangeError(`Several rows have the same ${x}${cause}.`);
    }
    const line = continuous
      ? group
          .filter((row) => Number.isFinite(row[x]) && (xScale !== "log" || Number(row[x]) > 0))
          .sort((a, b) => Number(a[x]) - Number(b[x]))
      : group;
    if (line.length === 0) throw new RangeError(`${x} has no value that this scale can show.`);
    const every = continuous ? Math.ceil(line.length / MARKS_PER_LINE) : 1;
    return line.map((row, i) => ({
      x: continuous ? Number(row[x]) : String(row[x]),
      y: drawable(row[y]),
      series: name,
      ...(interval && { low: drawable(row[interval[0]]), high: drawable(row[interval[1]]) }),
      unstable: isUnstable?.(row) ?? false,
      marked: (i + index) % every === 0, // staggered, so that close lines do not hide each other's marks
    }));
  });
}

function axisOf(
  field: "x" | "y",
  title: string,
  points: readonly Point[],
  type: "linear" | "log" = "linear",
  pixels: number,
): object {
  const values = points.map((point) => point[field]).filter((value) => typeof value === "number");
  const most = values.reduce((a, b) => Math.max(a, b), 0);
  const least = values.reduce((a, b) => Math.min(a, b), most);
  const isExtreme = (type === "log" ? least : most) < 1e-4 || most > 1e9;
  const axis = { format: isExtreme ? "~e" : ",~r", tickCount: Math.max(3, Math.round(pixels / 60)) };
  const common = { field, title, type: "quantitative" };
  if (type === "log")
    return { ...common, scale: { type, nice: false, padding: 8 }, axis: { ...axis, values: logTicks(least, most) } };
  return { ...common, axis, scale: field === "x" ? { nice: false, zero: false } : { zero: least < most / 3 } };
}

/** 1, 2 and 5 in each decade, or fewer over a wide range. Vega would draw nine lines a decade. */
function logTicks(least: number, most: number): number[] | undefined {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  if (!(most > 5 * least)) return undefined;
  const stride = Math.ceil((last - first) / 9);
  const decades = Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((power) => power % stride === 0);
  return decades.flatMap((power) => (last - first > 4 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${power}`)));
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
