import { check, checkOptions, numbers, oneOf, text } from "../../core/checks.js";
import type { Choice } from "../../core/descriptions.js";
import { type HasVocabulary, ownModel } from "../../files/tables/rows.js";

/** Which columns `lineChart` draws, and how. */
export interface LineChartOptions {
  /** The column to draw across. Axes and the legend show the label and the symbol of their columns. */
  x: string;
  /** The column to draw upwards. An estimate is drawn with its interval. */
  y: string;
  /** One line for each value of this column; at most 8. */
  series?: string;
  /** The two columns of an interval around y, drawn as a band. */
  interval?: readonly string[];
  /** Draws each line over the line at this value of `series`, which shows crossings that are too close to see. */
  relativeTo?: number | string;
  /** A heading. */
  title?: string;
  /** A line under the heading. */
  subtitle?: string;
  /** Takes the place of the x column's label. */
  xTitle?: string;
  /** Takes the place of the y column's label. */
  yTitle?: string;
  /** `"linear"` by default, or `"log"`. */
  xScale?: Choice<"linear" | "log">;
  /** `"linear"` by default, or `"log"`. */
  yScale?: Choice<"linear" | "log">;
  /** A labelled vertical line. */
  rule?: { x: number; label: string };
  /** The width of the plot area, in pixels. */
  width?: number;
  /** The height of the plot area, in pixels. */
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
