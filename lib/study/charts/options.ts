import { check, checkOptions, numbers, oneOf, text } from "../../core/checks.js";
import type { Choice } from "../../core/descriptions.js";
import { type HasVocabulary, ownModel } from "../../files/tables/rows.js";

export interface LineChartOptions {
  /** Column names. Axes and the legend show the label and the symbol of each. An estimate is drawn with its interval. */
  x: string;
  y: string;
  /** One line for each value of this column; at most 8. */
  series?: string;
  /** The two columns of an interval around y, drawn as a band. */
  interval?: readonly string[];
  /** Draws each line over the line at this value of `series`, which shows crossings that are too close to see. */
  relativeTo?: number | string;
  title?: string;
  subtitle?: string;
  xTitle?: string;
  yTitle?: string;
  xScale?: Choice<"linear" | "log">;
  yScale?: Choice<"linear" | "log">;
  /** A labelled vertical line. */
  rule?: { x: number; label: string };
  /** The size of the plot area, in pixels. */
  width?: number;
  height?: number;
  /** A model of your own, for its labels. A table straight from `sweep` knows it already. */
  model?: HasVocabulary;
}

export function checkChartOptions(options: LineChartOptions): void {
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
    relativeTo: { allowed: "a value of the series", contains: () => options.series !== undefined },
    rule: { allowed: "{x, label}", contains: (value) => Number.isFinite((value as { x?: number })?.x) },
    model: ownModel,
  });
  check("x", options.x, text);
  check("y", options.y, text);
}
