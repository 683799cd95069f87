import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export interface Timing {
  seconds: number;
  answer: number;
}

export type Work = () => number | Promise<number>;

/** The fastest of several runs of each job: warm, and least disturbed. Jobs take turns, to meet the same noise. */
export async function fastest(runs: number, ...jobs: Work[]): Promise<Timing[]> {
  const best = jobs.map(() => ({ seconds: Infinity, answer: 0 }));
  for (let run = 0; run < runs; run++) {
    for (const [i, job] of jobs.entries()) {
      const start = performance.now();
      const answer = await job();
      const seconds = (performance.now() - start) / 1000;
      if (seconds < best[i].seconds) best[i] = { seconds, answer };
    }
  }
  return best;
}

/** The peak resident memory, in MB, of a fresh process that runs `code` with the library as `lib`. */
export function peakMegabytes(code: string): number {
  const script = `import * as lib from "dynamic-pbft"; ${code}; console.log(process.resourceUsage().maxRSS);`;
  const kibibytes = execFileSync(process.execPath, ["--input-type=module", "--eval", script], { stdio: "pipe" });
  return (Number(kibibytes) * 1024) / 1e6;
}

/** A Python that has SciPy. A distribution's packages belong to its own Python, which may not be first on PATH. */
export function findPython(): string | undefined {
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : ["python3", "/usr/bin/python3"];
  return candidates.find((python) => spawnSync(python, ["-c", "import scipy"]).status === 0);
}

export function baseline(python: string, solver: string, parameters: object, runs: number): Timing {
  const script = fileURLToPath(new URL("./baselines.py", import.meta.url));
  const input = JSON.stringify({ solver, parameters, runs });
  return JSON.parse(execFileSync(python, [script], { input, encoding: "utf8" }));
}
