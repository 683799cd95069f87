import iconv from "iconv-lite";

/** The text of a file as spreadsheets save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decode(bytes: Buffer): string {
  const signature = bytes.toString("latin1", 0, 4);
  if (signature === "PK\x03\x04" || signature === "\xd0\xcf\x11\xe0" || signature === "PAR1") {
    throw new RangeError("it is a workbook or another binary file. Save the sheet as CSV.");
  }
  // No CSV has a zero byte, except as half of a UTF-16 character.
  if (bytes.includes(0)) {
    const isUtf32 = bytes.subarray(0, 16).includes("\0\0\0");
    const text = iconv.decode(bytes, isUtf32 ? "utf32" : "utf16");
    if (/[\0\ufffd]/.test(text)) throw new RangeError("it is not a text file. Save the sheet as CSV.");
    return text;
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return iconv.decode(bytes, "windows-1252");
  }
}
