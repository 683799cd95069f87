import { grouped } from "../../core/checks.js";

const [NEWLINE, RETURN, QUOTE, SPACE] = Buffer.from('\n\r" ');

/** How many rows one use of a reader takes, and its name for messages. */
export interface RowLimit {
  name: string;
  maxRows: number;
}

/** For counts that stop at the first row past the limit, and so cannot say how many there are. */
export function checkRows(rows: number, { name, maxRows }: RowLimit): void {
  if (rows > maxRows)
    throw new RangeError(`the number of rows must be at most ${grouped(maxRows)} for ${name}; it has more.`);
}

/**
 * Refuses delimited text with too many rows before it is parsed, which takes far longer. Empty rows and
 * repeats of the header do not count, nor does a line break inside quotes.
 */
export function checkRowsOfText(utf8: Buffer, delimiter: string, headerRow: number, limit: RowLimit): void {
  if (utf8.length < 2 * limit.maxRows) return;
  const separator = delimiter.charCodeAt(0);
  let header = utf8.subarray(0, 0);
  let [lines, rows, start] = [0, 0, 0];
  let [isFilled, startsCell] = [false, true];
  for (let at = 0; at <= utf8.length; at++) {
    const byte = at < utf8.length ? utf8[at] : NEWLINE;
    if (byte === separator) startsCell = true;
    else if (byte === QUOTE && startsCell) {
      const end = utf8.indexOf(QUOTE, at + 1);
      if (end < 0) return;
      isFilled ||= end > at + 1;
      at = end;
    } else if (byte > SPACE) {
      isFilled = true;
      startsCell = false;
    } else if (byte === NEWLINE || byte === RETURN) {
      if (++lines === headerRow) header = utf8.subarray(start, at);
      const isHeader = at - start === header.length && header.every((each, i) => each === utf8[start + i]);
      if (lines > headerRow && isFilled && !isHeader) checkRows(++rows, limit);
      if (byte === RETURN && utf8[at + 1] === NEWLINE) at++;
      [start, isFilled, startsCell] = [at + 1, false, true];
    }
  }
}
