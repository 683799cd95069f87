import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export interface Timing {
  seconds: number;
  answer: number;
}

/** The fastest of several runs, which is the one least disturbed, and warm. */
export async function fastest(runs: number, work: () => number | Promise<number>): Promise<Timing> {
  let best = { seconds: Infinity, answer: 0 };
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    const answer = await work();
    const seconds = (performance.now() - start) / 1000;
    if (seconds < best.seconds) best = { seconds, answer };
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
