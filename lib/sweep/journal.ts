import { appendFileSync, createReadStream, mkdirSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import type { Solved, StageName } from "./stages.js";

/**
 * The finished chunks of a sweep, one JSON line each. The file is only ever appended to, so a kill can at worst tear
 * its last line. Its name holds the sweep's fingerprint, so another sweep never reads it.
 */
export class Journal {
  constructor(private readonly path: string) {
    mkdirSync(dirname(path), { recursive: true });
    appendFileSync(path, "\n"); // ends a torn line, and fails now if the folder cannot be written
  }

  record(stage: StageName, start: number, { outputs, errors }: Solved): void {
    const bytes = Buffer.from(outputs.buffer, outputs.byteOffset, outputs.byteLength).toString("base64");
    appendFileSync(this.path, `${JSON.stringify({ stage, start, bytes, errors })}\n`);
  }

  async *recorded(stage: StageName): AsyncGenerator<[start: number, solved: Solved]> {
    for await (const line of createInterface({ input: createReadStream(this.path) })) {
      const entry = parsed(line);
      if (entry?.stage !== stage) continue;
      const outputs = new Float64Array(Uint8Array.from(Buffer.from(entry.bytes, "base64")).buffer);
      yield [entry.start, { outputs, errors: entry.errors }];
    }
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }
}

function parsed(line: string): { stage: string; start: number; bytes: string; errors: Solved["errors"] } | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined; // torn: its chunk is solved again
  }
}
