import { inspect, types } from "node:util";
import type { LineOf } from "./compile-cell.js";

/** The content of Jupyter's `error` message. */
interface Failure {
  ename: string;
  evalue: string;
  traceback: string[];
}

/** What the type checker found. Its lines count from 0, and it names a file only if that is not the cell. */
interface Diagnostic {
  start: { line: number };
  messageText: string;
  fileName?: string;
}

/** A recursion that never ends would fill the screen. */
const MAX_PLACES = 10;

/** The cells that have run, by their count, so that an error can be shown at its lines in them. */
export class Cells {
  count = 0;
  /** Why the last cell failed. */
  failure = failureOf("Error", "The kernel failed.", []);
  private readonly cells = new Map<number, { lines: string[]; lineOf?: LineOf }>();
  private readonly awaitedAt = new WeakMap<object, string[]>();

  /** The name of the running cell's script in a stack. */
  get filename(): string {
    return `cell-${this.count}`;
  }

  begin(count: number, code: string): void {
    this.count = count;
    this.cells.set(count, { lines: code.split(/\r\n?|\n/) });
    this.failure = failureOf("Error", "The kernel failed.", []);
  }

  locate(lineOf: LineOf): void {
    Object.assign(this.cells.get(this.count) ?? {}, { lineOf });
  }

  /** Passes on what a cell awaits, and notes the place if it fails. */
  watch<T>(value: T, count: number, line: number): T {
    if (!types.isPromise(value)) return value;
    value.catch((error) => {
      if (error instanceof Object)
        this.awaitedAt.set(error, [...(this.awaitedAt.get(error) ?? []), this.place(count, line)]);
    });
    return value;
  }

  fail(error: unknown): void {
    this.failure = this.explain(error);
  }

  /** Of a cell that does not compile. */
  refuse(diagnostics: readonly Diagnostic[]): void {
    const notes = diagnostics.flatMap(({ start, messageText, fileName }, i) => {
      const place = fileName ? `  in ${fileName}, line ${start.line + 1}` : this.place(this.count, start.line + 1);
      return diagnostics[i + 1]?.start === start ? [messageText] : [messageText, place];
    });
    this.failure = failureOf("CompileError", notes[0], notes.slice(1));
  }

  describe(error: unknown): string {
    return this.explain(error).traceback.join("\n");
  }

  private explain(error: unknown): Failure {
    if (!(error instanceof Error || types.isNativeError(error)))
      return failureOf("Error", typeof error === "string" ? error : inspect(error), []);
    // The library wraps what a rule throws, and the rule's own line is then in the cause.
    const causes = new Set<Error>();
    for (let each: unknown = error; each instanceof Error && !causes.has(each); each = each.cause) causes.add(each);
    const places = [...causes]
      .reverse()
      .flatMap((each) => [...this.placesIn(each), ...(this.awaitedAt.get(each) ?? [])]);
    return failureOf(error.name, error.message, [...new Set(places)].slice(0, MAX_PLACES));
  }

  private placesIn({ stack }: Error): string[] {
    return [...String(stack).matchAll(/^\s+at .*\bcell-(\d+):(\d+):(\d+)\)?$/gm)].flatMap((frame) => {
      const [count, line, column] = frame.slice(1).map(Number);
      const own = this.cells.get(count)?.lineOf?.(line, column);
      return own ? [this.place(count, own)] : [];
    });
  }

  private place(count: number, line: number): string {
    return `  in cell [${count}], line ${line}: ${this.cells.get(count)?.lines[line - 1]?.trim() ?? ""}`;
  }
}

function failureOf(ename: string, evalue: string, notes: string[]): Failure {
  return { ename, evalue, traceback: [`${ename}: ${evalue}`, ...notes] };
}
