import { mapValues } from "../../core/descriptions.js";

/** The parts of a notebook that hold text. */
type Cell = { source: unknown; outputs?: readonly Output[] };
type Output = { output_type: string; text?: unknown; data?: Record<string, unknown> };

/**
 * A notebook's file, byte for byte as Jupyter's nbformat writes it: with sorted keys, text as lists of lines, and
 * Python's spelling of numbers. So saving it in Jupyter changes only what has really changed.
 */
export function notebookText(notebook: { cells: readonly Cell[] }): string {
  return `${json({ ...notebook, cells: notebook.cells.map(splitCell) }, "")}\n`;
}

function splitCell(cell: Cell): object {
  return { ...cell, source: lines(cell.source), outputs: cell.outputs?.map(splitOutput) };
}

function splitOutput(output: Output): object {
  if (output.output_type === "stream") return { ...output, text: lines(output.text) };
  if (!output.data) return output;
  const isText = (type: string): boolean => /^(text\/|image\/svg\+xml$|application\/javascript$)/.test(type);
  return { ...output, data: mapValues(output.data, (value, type) => (isText(type) ? lines(value) : value)) };
}

/** Where Python's `splitlines` ends a line. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are among its line breaks
const LINE_END = /(?<=[\n\v\f\x1c-\x1e\x85\u2028\u2029]|\r(?!\n))/;

function lines(text: unknown): unknown {
  return typeof text === "string" ? text.split(LINE_END).filter(Boolean) : text;
}

function json(value: unknown, indent: string): string {
  if (typeof value === "number" && value !== 0 && Math.abs(value) < 1e-4)
    return value.toExponential().replace(/e-(\d)$/, "e-0$1");
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent} `;
  const items = Array.isArray(value)
    ? value.map((item) => json(item, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([key, item]) => `${JSON.stringify(key)}: ${json(item, inner)}`);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  return items.length === 0 ? open + close : `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
