import { readFile } from "node:fs/promises";
import { writeWhole } from "../io/atomic.js";
import { filesFor } from "../io/formats.js";

/** Copies the page that the build assembled from `browser/`, and returns the file's name. */
export async function writeExplorer(out: string): Promise<string> {
  const [[file]] = filesFor(out, ["html", "htm"], ["html"]);
  await writeWhole(file, await readFile(new URL("./explorer.html", import.meta.url)));
  return file;
}
