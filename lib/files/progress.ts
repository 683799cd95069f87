import { grouped } from "../core/checks.js";
import { inNotebook, liveLine } from "./jupyter.js";

export interface Progress {
  /** The paper's model solves each distinct voting chain first, then the pool of each point. Others have one stage. */
  stage: "voting" | "pool" | "point";
  done: number;
  total: number;
}

const BAR_WIDTH = 24;
const QUIET_MS = 1000;

/** Shows work that lasts over a second: in a notebook and a terminal in place, in a log as a line every 5 s. */
export function progressLine(): { update(progress: Progress): void; clear(): void } {
  const inPlace = inNotebook() ? liveLine() : process.stderr.isTTY ? rewriteLine : undefined;
  let due = performance.now() + QUIET_MS;
  let shown = false;
  return {
    update({ stage, done, total }) {
      if (performance.now() < due) return;
      due = performance.now() + (inPlace ? 100 : 5000);
      const bar = "█".repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "░");
      (inPlace ?? console.error)(`${bar} ${grouped(done)} of ${grouped(total)} ${stage} solves`);
      shown = true;
    },
    clear() {
      if (shown) inPlace?.("");
    },
  };
}

function rewriteLine(line: string): void {
  process.stderr.write(`\r\x1b[K${line}`);
}
