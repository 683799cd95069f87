import type { DataFrame } from "nodejs-polars";
import { grouped, messageOf, quoted } from "../../core/checks.js";
import type { Trace } from "../../fit/sample.js";
import { isMissing } from "../tables/cells.js";
import type { DecimalMark } from "../tables/numbers.js";
import { bare } from "../tables/sheet.js";
import { type Column, columnsOf, NAMES } from "./columns.js";
import {
  type DateOrder,
  dateOrderOf,
  looksLikeDate,
  numberIn,
  resolutionOf,
  secondsOfDate,
  secondsOfNumbers,
} from "./stamps.js";

export interface Reading {
  heightColumn?: string;
  timeColumn?: string;
  dateOrder?: DateOrder;
}

/** Blocks in order of height, each once. A row with no height or no time leaves a gap. */
export async function readTrace(source: string | DataFrame | readonly object[], reading: Reading): Promise<Trace> {
  const { heightColumn, timeColumn, dateOrder } = reading;
  const { columns, mark } = await columnsOf(
    source,
    [heightColumn, timeColumn].filter((name) => name !== undefined),
  );
  if (columns.length > 0 && columns[0].cells.length === 0) throw new RangeError("it has no rows below its header.");
  const named = (role: keyof typeof NAMES, header?: string): Column[] =>
    columns.filter(
      (column) =>
        (header ? column.header === header : NAMES[role].test(bare(column.header))) &&
        column.cells.some((cell) => !isBlank(cell)),
    );
  // A whole number has no decimal mark, so "8,795,472" and "1.500" are counts with their thousands grouped.
  const counts = (column: Column): Float64Array =>
    read(column, (cell) => {
      const count = numberIn(
        typeof cell === "string"
          ? cell.trim().replace(/^\d{1,3}([.,]\d{3})+$/, (digits) => digits.replace(/\D/g, ""))
          : cell,
        mark,
      );
      if (!Number.isSafeInteger(count) || count < 0)
        throw new RangeError(`${quoted(cell)} is not a whole number, 0 or more.`);
      return count;
    });

  const [height] = named("height", heightColumn).sort((a, b) => rank(a) - rank(b));
  if (!height)
    throw new RangeError(
      `it has no blocks with ${heightColumn ? quoted(heightColumn) : "a height. Head that column height, or name it with heightColumn (--height-column)"}.`,
    );
  const heights = counts(height);
  const byHeight = new Uint32Array(heights.length)
    .map((_, row) => row)
    .filter((row) => heights[row] >= 0)
    .sort((a, b) => heights[a] - heights[b] || a - b);
  const times = bestTimes(withDates(named("time", timeColumn)), byHeight, mark, dateOrder);

  const rows = distinct(
    byHeight.filter((row) => !Number.isNaN(times[row])),
    heights,
    times,
    height,
  );
  const ordered = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row] ?? Number.NaN);
  // Under these names a file may also hold names, hashes or addresses.
  const optional = (role: keyof typeof NAMES): Float64Array | undefined => {
    const isCount = (cell: unknown): boolean => /^(0x[\da-f]{1,8}|[\d.,'’\s]{1,12})$/i.test(String(cell).trim());
    const column = named(role).find(({ cells }) => cells.some(isCount));
    return column && ordered(counts(column));
  };
  const trace = { heights: ordered(heights), times: ordered(times) };
  const ofNext = optional("lastCommitRound")?.map((_, i, all) =>
    trace.heights[i + 1] === trace.heights[i] + 1 ? all[i + 1] : Number.NaN,
  );
  return {
    ...trace,
    resolution: resolutionOf(trace.times),
    transactions: optional("transactions"),
    rounds: optional("round") ?? ofNext,
    validators: optional("validators"),
  };
}

const isBlank = (cell: unknown): boolean =>
  cell === null || cell === undefined || (typeof cell === "string" && isMissing(cell));
const rank = ({ header }: Column): number => NAMES.height.source.split(/\W+/).indexOf(bare(header));

function read({ header, cells, place }: Column, parse: (cell: unknown) => number): Float64Array {
  return Float64Array.from(cells, (cell, row) => {
    try {
      return isBlank(cell) ? Number.NaN : parse(cell);
    } catch (error) {
      throw new RangeError(`${place(row)} (${quoted(header)}): ${messageOf(error)}`);
    }
  });
}

/** A column of dates and one of times of day become one. */
function withDates(columns: readonly Column[]): readonly Column[] {
  const [days, clock] = [/^[\w ,./-]+$/, /^\d\d?:\d\d(:[\d.,]+)?( ?[ap]m)?$/i].map((form, i) =>
    columns.find(({ header, cells }) => form.test(String(cells[0]).trim()) && (i === 1 || /date/i.test(header))),
  );
  return days && clock
    ? [
        {
          ...clock,
          cells: clock.cells.map((cell, row) =>
            isBlank(cell) ? null : `${String(days.cells[row]).trim()} ${String(cell).trim()}`,
          ),
        },
      ]
    : columns;
}

/** Of the columns that rise with the height, the finest. A `block_time` may be a stamp, or a duration. */
function bestTimes(
  columns: readonly Column[],
  byHeight: Uint32Array,
  mark?: DecimalMark,
  dateOrder?: DateOrder,
): Float64Array {
  let problem: unknown;
  const candidates = columns.flatMap((column) => {
    try {
      const times = timesIn(column, byHeight, mark, dateOrder);
      const ordered = Float64Array.from(byHeight, (row) => times[row]).filter((time) => !Number.isNaN(time));
      const falls = ordered.filter((time, i) => time < ordered[i - 1]).length;
      if (falls <= ordered.length / 5) return [{ times, resolution: resolutionOf(ordered) }];
      throw new RangeError(
        `${quoted(column.header)} does not rise with the height. It must hold each block's time stamp, not its duration.`,
      );
    } catch (error) {
      problem ??= error;
      return [];
    }
  });
  if (candidates.length === 0)
    throw (
      problem ??
      new RangeError("it has no time stamps. Head that column time, or name it with timeColumn (--time-column).")
    );
  return candidates.reduce((a, b) => (b.resolution < a.resolution ? b : a)).times;
}

function timesIn(column: Column, byHeight: Uint32Array, mark?: DecimalMark, dateOrder?: DateOrder): Float64Array {
  if (looksLikeDate(column.cells.find((cell) => !isBlank(cell)))) {
    const order = dateOrder ?? dateOrderOf(column.cells);
    return read(column, (cell) => secondsOfDate(cell, order));
  }
  const numbers = read(column, (cell) => {
    const number = numberIn(cell, mark);
    if (
      /^\s*\d[.,]\d{0,8}e\+?(09?|9|1\d)\s*$/i.test(String(cell)) &&
      column.cells.length > 1 &&
      new Set(column.cells.slice(0, 50)).size < 10
    ) {
      throw new RangeError(
        `${quoted(cell)} has lost its last digits, as a spreadsheet rounds long numbers on saving. Use the original file.`,
      );
    }
    if (!Number.isFinite(number)) throw new RangeError(`${quoted(cell)} is not a time.`);
    return number;
  });
  const known = byHeight.filter((row) => !Number.isNaN(numbers[row]));
  const seconds = secondsOfNumbers(
    Float64Array.from(known, (row) => numbers[row]),
    column.header,
  );
  for (const [i, row] of known.entries()) numbers[row] = seconds[i];
  return numbers;
}

function distinct(rows: Uint32Array, heights: Float64Array, times: Float64Array, { place }: Column): Uint32Array {
  return rows.filter((row, i) => {
    const before = rows[i - 1];
    if (heights[before] !== heights[row]) return true;
    if (Math.abs(times[before] - times[row]) < 1e-3) return false;
    throw new RangeError(
      `height ${grouped(heights[row])} has two different times, in ${place(before)} and in ${place(row)}. Are two chains mixed?`,
    );
  });
}
