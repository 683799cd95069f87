import { readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, dirname } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { messageOf } from "../../core/checks.js";
import { type Output, outputsOf, readNotebook, sourceOf, writeNotebook } from "./ipynb.js";
import { Kernel } from "./kernel.js";

/** Each kernel holds a TypeScript compiler, of some 400 MB. */
const MAX_KERNELS = 4;

/** Gives a promise that the last cell left floating the time to fail. */
const SETTLE = "await new Promise((resolve) => setTimeout(resolve, 50));";

/** Executes notebooks in place, a few at a time. The first failure stops the rest. */
export async function executeNotebooks(
  paths: readonly string[],
  cellSeconds: number,
  report: (line: string) => void,
): Promise<void> {
  const failed = new AbortController();
  const queue = paths.values();
  let done = 0;
  const lane = async (): Promise<void> => {
    for (const path of queue) {
      failed.signal.throwIfAborted();
      const start = performance.now();
      await executeNotebook(path, cellSeconds, failed.signal);
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      report(`[${String(++done).padStart(2)}/${paths.length}] ${basename(path)} (${seconds} s)`);
    }
  };
  const lanes = Array.from({ length: Math.min(availableParallelism(), MAX_KERNELS) }, lane);
  await Promise.all(lanes.map((each) => each.catch((error) => failed.abort(error))));
  failed.signal.throwIfAborted();
}

/** The file is rewritten only when every cell has succeeded, and nobody has saved it meanwhile. */
async function executeNotebook(path: string, cellSeconds: number, signal: AbortSignal): Promise<void> {
  const before = await readFile(path);
  const notebook = await readNotebook(path);
  const kernel = new Kernel();
  let place = "starting the kernel";
  try {
    await kernel.start(dirname(path), signal);
    let count = 0;
    for (const [index, cell] of notebook.cells.entries()) {
      if (cell.cell_type !== "code") continue;
      place = `cell ${index + 1} (${sourceOf(cell).trim().split("\n")[0].slice(0, 60)})`;
      cell.outputs = await run(kernel, sourceOf(cell), cellSeconds, signal);
      cell.execution_count = ++count;
    }
    await run(kernel, SETTLE, cellSeconds, signal);
    notebook.metadata = { ...notebook.metadata, language_info: kernel.languageInfo };
  } catch (error) {
    throw new Error(`${basename(path)}, ${place}:\n${messageOf(error)}`);
  } finally {
    await kernel.stop();
  }
  if (!before.equals(await readFile(path))) {
    throw new Error(
      `${basename(path)} was saved while it ran, so it is left as it was saved, without the new outputs.`,
    );
  }
  await writeNotebook(path, notebook);
}

/** An error that was left floating comes as text on stderr, and its cell still replies "ok". A warning is no failure. */
async function run(kernel: Kernel, code: string, seconds: number, signal: AbortSignal): Promise<Output[]> {
  const { ok, messages } = await kernel.execute(code, seconds, signal);
  const stderr = messages.map(({ content }) => (content.name === "stderr" ? content.text : "")).join("");
  if (ok && !/^(UnhandledPromiseRejection|UncaughtException):/m.test(stderr)) return outputsOf(messages);
  const traceback = messages.find(({ type }) => type === "error")?.content.traceback ?? [];
  throw new Error(
    stripVTControlCharacters(stderr + traceback.join("\n")).trim() || "The cell failed without a message.",
  );
}
