import { setImmediate } from "node:timers/promises";
import type { Tinypool } from "tinypool";
import type { Progress } from "../io/progress.js";
import type { Journal } from "./journal.js";
import type { Column, Value } from "./points.js";
import solveChunk, { type Chunk, type Solved, STAGES, type StageName } from "./stages.js";

export interface StageResult {
  measures: Record<string, (row: number) => number>;
  errors: Map<number, string>;
}

interface Span {
  start: number;
  end: number;
  seconds: number;
}

/** Light solves are grouped into chunks of about this long, which is all that a kill can lose of them. */
const CHUNK_SECONDS = 0.02;

/** Starting threads and warming them up costs about this much. */
const THREAD_SECONDS = 0.4;

/** Runs the stages of one sweep: in chunks, on threads when that pays, and skipping what the journal holds. */
export class Runner {
  private pool?: Tinypool;

  constructor(
    private readonly workers: number,
    private readonly signal: AbortSignal,
    private readonly onProgress: (progress: Progress) => void,
    private readonly journal?: Journal,
  ) {}

  async run(stage: StageName, inputs: Record<string, Column>, total: number): Promise<StageResult> {
    const width = STAGES[stage].outputs.length;
    const outputs = new Float64Array(total * width);
    const errors = new Map<number, string>();
    const finished = new Uint8Array(total);
    const keep = (start: number, solved: Solved): void => {
      outputs.set(solved.outputs, start * width);
      finished.fill(1, start, start + solved.outputs.length / width);
      for (const [row, message] of solved.errors) errors.set(start + row, message);
    };
    for await (const [start, solved] of this.journal?.recorded(stage) ?? []) keep(start, solved);

    let done = finished.reduce((count, each) => count + each, 0);
    this.onProgress({ stage, done, total });
    const spans = spansToSolve(finished, (row) => STAGES[stage].seconds(inputs, row));
    const pool = await this.threadsFor(spans);
    const queue = spans.values();
    const lane = async (): Promise<void> => {
      for (const span of queue) {
        const solved = await this.solve(chunkOf(stage, inputs, span), pool);
        this.journal?.record(stage, span.start, solved);
        keep(span.start, solved);
        done += span.end - span.start;
        this.onProgress({ stage, done, total });
      }
    };
    await Promise.all(Array.from({ length: pool ? this.workers : 1 }, lane));

    const measures = STAGES[stage].outputs.map((name, i) => [name, (row: number) => outputs[row * width + i]]);
    return { measures: Object.fromEntries(measures), errors };
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }

  /** Threads serve to share the work, or to keep a long solve interruptible. */
  private async threadsFor(spans: readonly Span[]): Promise<Tinypool | undefined> {
    const toShare = this.workers > 1 && spans.reduce((sum, { seconds }) => sum + seconds, 0) > THREAD_SECONDS;
    if (!toShare && !spans.some(({ seconds }) => seconds > THREAD_SECONDS)) return undefined;
    const { Tinypool } = await import("tinypool");
    const threads = Math.min(this.workers, Math.max(spans.length, 2));
    this.pool ??= new Tinypool({
      filename: new URL("./stages.js", import.meta.url).href,
      minThreads: threads,
      maxThreads: this.workers,
      execArgv: [], // the caller's flags, such as --input-type, may not suit a worker
    });
    return this.pool;
  }

  private async solve(chunk: Chunk, pool?: Tinypool): Promise<Solved> {
    if (!pool) await setImmediate(); // lets a cancellation or a progress message through
    this.signal.throwIfAborted();
    if (!pool) return solveChunk(chunk);
    // A signal for each task, since many listeners on one would set off Node's leak warning.
    return pool.run(chunk, { signal: AbortSignal.any([this.signal]) }).catch((error) => {
      this.signal.throwIfAborted();
      throw error;
    });
  }
}

function spansToSolve(finished: Uint8Array, secondsOf: (row: number) => number): Span[] {
  const spans: Span[] = [];
  for (let row = 0; row < finished.length; row++) {
    if (finished[row]) continue;
    const last = spans.at(-1);
    const seconds = secondsOf(row);
    if (last?.end === row && last.seconds + seconds < CHUNK_SECONDS) {
      last.end++;
      last.seconds += seconds;
    } else {
      spans.push({ start: row, end: row + 1, seconds });
    }
  }
  return spans;
}

function chunkOf(stage: StageName, inputs: Record<string, Column>, { start, end }: Span): Chunk {
  const columns = STAGES[stage].inputs.map((name) => inputs[name]);
  const values: Value[] = [];
  for (let row = start; row < end; row++) for (const column of columns) values.push(column(row));
  return { stage, inputs: values };
}
