import { checkLimit, quoted } from "../vocabulary/checks.js";
import { COMMIT_MEASURES, formatValue, POOL_MEASURES } from "../vocabulary/measures.js";
import type { LineChartOptions } from "./line-chart.js";
import { groupRows, type Row, sweptColumns } from "./rows.js";
import { COLORS } from "./theme.js";

const MARKS_PER_LINE = 14;

/** What the chart reads. Fixed field names keep a user's column names out of Vega's expressions. */
export interface Point {
  x: number | string;
  y: number | null;
  series: string;
  low?: unknown;
  high?: unknown;
  unstable: boolean;
  marked: boolean;
}

/** The paper's measures go by the paper's queue, the committed ones by the network itself. */
export function instabilityOf(measure: string): { label: string; holds(row: Row): boolean } | undefined {
  if (Object.hasOwn(POOL_MEASURES, measure) && measure !== "capacity") {
    return { label: "unstable queue", holds: (row) => row.stable === false };
  }
  if (measure === "capacity" || Object.hasOwn(COMMIT_MEASURES, measure)) {
    return { label: "overloaded", holds: (row) => Number(row.utilization) >= 1 };
  }
  return undefined;
}

/** A table's rows as the points of each line, in order. */
export function linesOf(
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
