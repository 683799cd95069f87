import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, realpath, rm, symlink } from "node:fs/promises";
import { basename, join } from "node:path";
import { writeWhole } from "../io/atomic.js";
import { PACKAGE_ROOT } from "../io/package.js";
import { findNotebooks } from "./execute.js";
import { type Notebook, readNotebook, sourceOf, writeNotebook } from "./ipynb.js";

/** A laid notebook records its cells' fingerprint under this key, which tells later whether it was edited. */
const STAMP = "dynamic_pbft_source";

/**
 * Cells import the library by a relative path, and tslab refuses types whose path runs through someone else's
 * node_modules. So the notebooks reach the library through this link, which each run renews.
 */
const LINK = ".dynamic-pbft";

/** The one input of the notebooks that they do not compute. */
const BENCHMARK = ["data", "benchmark.parquet"];

export interface LaidOut {
  /** The notebooks that are as we ship them. */
  fresh: string[];
  /** The user's own versions, which were left alone. */
  edited: string[];
}

/** Copies the package's notebooks into `directory`/notebooks. An edited one is replaced only with `overwrite`. */
export async function layOutNotebooks(
  directory: string,
  { names, overwrite }: { names?: readonly string[]; overwrite?: boolean },
): Promise<LaidOut> {
  const originals = await findNotebooks(join(PACKAGE_ROOT, "notebooks"), names);
  const folder = join(directory, "notebooks");
  await mkdir(folder, { recursive: true });
  if ((await realpath(directory)) === (await realpath(PACKAGE_ROOT))) return { fresh: originals, edited: [] };

  const benchmark = join(directory, ...BENCHMARK);
  if (!existsSync(benchmark)) await writeWhole(benchmark, await readFile(join(PACKAGE_ROOT, ...BENCHMARK)));
  await rm(join(folder, LINK), { force: true });
  await symlink(join(PACKAGE_ROOT, "dist"), join(folder, LINK), "junction");

  const laid: LaidOut = { fresh: [], edited: [] };
  for (const original of originals) {
    const target = join(folder, basename(original));
    if (!overwrite && (await isEdited(target))) {
      laid.edited.push(target);
      continue;
    }
    const notebook = await readNotebook(original);
    for (const cell of notebook.cells) {
      cell.source = [cell.source].flat().map((line) => line.replace("../dist/index.js", `./${LINK}/index.js`));
    }
    notebook.metadata[STAMP] = fingerprint(notebook);
    await writeNotebook(target, notebook);
    laid.fresh.push(target);
  }
  return laid;
}

/** Running a notebook is no edit. A file that we cannot read, or did not write, counts as the user's. */
async function isEdited(path: string): Promise<boolean> {
  if (!existsSync(path)) return false;
  const notebook = await readNotebook(path).catch(() => undefined);
  return !notebook || notebook.metadata?.[STAMP] !== fingerprint(notebook);
}

function fingerprint({ cells }: Notebook): string {
  const content = cells.map((cell) => [cell.cell_type, sourceOf(cell)]);
  return createHash("sha256").update(JSON.stringify(content)).digest("hex");
}
