// Today's code against release 0.2.0, which is built from the repository's own history.

import { execFileSync, execSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { type Comparison, speedUp } from "./comparison.js";
import { FIRST_CALLS } from "./first-calls.js";
import { fastest, type Timing } from "./measure.js";

const RELEASE = "fb0e397";

export const hasRelease = (): boolean => spawnSync("git", ["cat-file", "-e", `${RELEASE}^{commit}`]).status === 0;

/** A new folder that holds the commit, installed and built. */
function checkOut(commit: string): string {
  const folder = mkdtempSync(join(tmpdir(), "dynamic-pbft-bench-"));
  execFileSync("git", ["clone", "--quiet", "--no-checkout", ".", folder]);
  execSync(`git checkout --quiet ${commit} && node scripts/setup.js`, { cwd: folder, stdio: "pipe" });
  return folder;
}

/** The import of "dynamic-pbft" is left open, so a script gets the version of the folder that it runs in. */
function scriptOf(name: string): string {
  const contents = `
    import { FIRST_CALLS } from "./scripts/bench/first-calls.ts";
    const start = performance.now();
    const answer = FIRST_CALLS[${JSON.stringify(name)}].answer();
    console.log(JSON.stringify({ answer, seconds: (performance.now() - start) / 1000 }));`;
  const stdin = { contents, resolveDir: "." };
  return buildSync({ stdin, bundle: true, format: "esm", external: ["dynamic-pbft"], write: false }).outputFiles[0]
    .text;
}

/** A command or a cell gets the first call in a new process, before the compiler has warmed up. */
export async function* firstCalls(): AsyncGenerator<Comparison> {
  const release = checkOut(RELEASE);
  try {
    for (const [name, { size, atLeast, runs }] of Object.entries(FIRST_CALLS)) {
      const input = scriptOf(name);
      const run = (cwd: string): Timing =>
        JSON.parse(execFileSync(process.execPath, ["--input-type=module"], { cwd, input, stdio: "pipe" }).toString());
      const turns = Array.from({ length: runs }, () => [".", release].map(run));
      const [ours, theirs] = [0, 1].map(
        (side) => turns.map((turn) => turn[side]).sort((a, b) => a.seconds - b.seconds)[0],
      );
      yield { benchmark: "first call's speed-up over 0.2.0", case: name, size, ...speedUp(ours, theirs, atLeast) };
    }
  } finally {
    rmSync(release, { recursive: true });
  }
}

/** The README's two commands, each version with its own notebooks and tests. */
export async function* commands(): AsyncGenerator<Comparison> {
  const folders = ["HEAD", RELEASE].map(checkOut);
  try {
    for (const command of ["npm start", "npm test"]) {
      const jobs = folders.map((cwd) => () => execSync(command, { cwd, stdio: "pipe", maxBuffer: 1e8 }).length);
      const [ours, theirs] = await fastest(1, ...jobs);
      yield {
        benchmark: "speed-up over 0.2.0",
        case: command,
        size: 1,
        ...speedUp(ours, theirs, 2),
        difference: undefined,
      };
    }
  } finally {
    for (const folder of folders) rmSync(folder, { recursive: true });
  }
}
