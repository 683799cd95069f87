import { check, checkLimit, checkOptions, flag, refuseExtra, text, type Unused } from "../../core/checks.js";
import { formatValue, type Row, titleOf } from "../../core/descriptions.js";
import { writeWhole } from "../../files/atomic.js";
import { filesFor } from "../../files/formats.js";
import { escapeHtml } from "../../files/html.js";
import { display } from "../../files/jupyter.js";
import { heightOf, rowsOf, type Table } from "../../files/tables/rows.js";
import { textTable } from "../../files/text-table.js";
import { type Chart, themed } from "./theme.js";

const MAX_SHOWN_ROWS = 1000;

type Picture = { svg: string; raster(): { png: Buffer; width: number; height: number }; pdf(): Promise<Buffer> };

/** Lays the chart out once, and rasterizes it at most once. */
async function pictureOf(chart: Chart): Promise<Picture> {
  const { toPdf, toPng, toSvg } = await import("./render.js");
  const svg = await toSvg(chart);
  let raster: ReturnType<Picture["raster"]> | undefined;
  return { svg, raster: () => (raster ??= toPng(svg)), pdf: () => toPdf(svg) };
}

async function save(chart: Chart, path: string): Promise<Picture> {
  const files = filesFor(path, ["svg", "png", "pdf"], ["svg", "png"]);
  const picture = await pictureOf(chart);
  for (const [file, format] of files) {
    await writeWhole(
      file,
      format === "svg" ? picture.svg : format === "png" ? picture.raster().png : await picture.pdf(),
    );
  }
  return picture;
}

/** Saves a chart as `.svg`, `.png` or vector `.pdf`; as SVG and PNG when the path has no extension. */
export async function saveChart(chart: Chart, path: string, ...extra: Unused): Promise<void> {
  refuseExtra("saveChart", extra);
  await save(chart, path);
}

/** Shows a chart under a notebook cell, as Vega-Lite with a PNG for viewers that run no script. `save` also saves it. */
export async function showChart(chart: Chart, options: { save?: string } = {}): Promise<void> {
  checkOptions(options, { save: text });
  const picture = await (options.save ? save(chart, options.save) : pictureOf(chart));
  const { png, width, height } = picture.raster();
  const title = typeof chart.title === "object" && "text" in chart.title ? chart.title.text : chart.title;
  const bundle = {
    "application/vnd.vegalite.v5+json": themed(chart), // the newest type that JupyterLab knows
    "image/png": png.toString("base64"),
    "text/plain": `Chart: ${title ?? "untitled"}`,
  };
  display(bundle, { "image/png": { width, height } });
}

/**
 * Shows a table, or a list of results, under a notebook cell, with the symbols in the header. An estimate shows its
 * interval. Elsewhere it prints it.
 */
export function showTable(table: Table, columns?: readonly string[], ...extra: Unused): void {
  refuseExtra("showTable", extra);
  checkLimit("The number of rows", heightOf(table), MAX_SHOWN_ROWS, "a table on show");
  const { rows, vocabulary } = rowsOf(table, columns);
  const names = columns ?? shownColumns(rows);
  const header = names.map((name) => titleOf(vocabulary, name));
  const body = rows.map((row) => names.map((name) => cellText(row[name])));

  const align = names.map((name) => (typeof rows[0][name] === "number" ? "right" : "left"));
  const htmlRow = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell, i) => `<${tag} style="text-align:${align[i]}">${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  const lines = [htmlRow("th", header), ...body.map((cells) => htmlRow("td", cells))];
  display({
    // The classes keep MathJax from reading a label as TeX.
    "text/html": `<table class="tex2jax_ignore mathjax_ignore"><thead>${lines[0]}</thead><tbody>\n${lines.slice(1).join("\n")}\n</tbody></table>`,
    "text/plain": textTable([header, ...body]),
  });
}

/** Shows statements, each with its computed truth, as a table of "holds" and "does not hold". */
export function showClaims(claims: Readonly<Record<string, boolean>>, ...extra: Unused): void {
  refuseExtra("showClaims", extra);
  for (const [claim, holds] of Object.entries(claims)) check(`The claim "${claim}"`, holds, flag);
  showTable(Object.entries(claims).map(([claim, holds]) => ({ claim, verdict: holds ? "holds" : "does not hold" })));
}

/** An estimate gets one column rather than three, and of a result's `parameters` only those that vary get one. */
function shownColumns(rows: readonly Row[]): string[] {
  const [first] = rows;
  const isPart = (name: string): boolean =>
    isEstimate(first[name.replace(/\.(mean|low|high)$/, "")]) && !isEstimate(first[name]);
  const isConstant = (name: string): boolean =>
    Object.hasOwn(first.parameters ?? {}, name) && rows.every((row) => row[name] === first[name]);
  const fits = (value: unknown): boolean =>
    typeof value === "object"
      ? value === null || value instanceof Date || isEstimate(value) || (Array.isArray(value) && !first.parameters)
      : typeof value !== "function";
  return Object.keys(first).filter((name) => fits(first[name]) && !isPart(name) && !isConstant(name));
}

function isEstimate(value: unknown): value is Record<"mean" | "low" | "high", number> {
  return typeof value === "object" && value !== null && ["mean", "low", "high"].every((part) => part in value);
}

function cellText(value: unknown): string {
  if (isEstimate(value))
    return `${formatValue(value.mean, 4)} (${formatValue(value.low, 4)} to ${formatValue(value.high, 4)})`;
  if (Array.isArray(value)) return value.map(cellText).join(", ");
  if (value instanceof Date) return value.toISOString();
  return typeof value === "object" && value !== null ? JSON.stringify(value) : formatValue(value, 5);
}
