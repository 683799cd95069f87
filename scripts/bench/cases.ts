import { execFileSync } from "node:child_process";
import { range, type SystemInput, solvePool, solveSystem, solveVoting, sweep } from "dynamic-pbft";
import { baseline, fastest, peakMegabytes, type Timing } from "./measure.js";

/** One figure of ours beside a reference from the same run. */
export interface Comparison {
  benchmark: string;
  case: string;
  /** Nodes, transactions or points. */
  size: number;
  unit: "s" | "MB";
  ours: number;
  reference: number;
  /** A speed-up when the target is a least, a cost when it is a most. */
  ratio: number;
  atLeast?: number;
  atMost?: number;
  /** The relative difference of the answers, where both sides solve the same problem. */
  difference?: number;
}

type Figures = Omit<Comparison, "benchmark" | "case" | "size">;

const speedUp = (ours: Timing, reference: Timing, atLeast?: number): Figures => ({
  unit: "s",
  ours: ours.seconds,
  reference: reference.seconds,
  ratio: reference.seconds / ours.seconds,
  atLeast,
  difference: Math.abs(ours.answer / reference.answer - 1),
});
const cost = (ours: number, reference: number, atMost?: number, unit: Figures["unit"] = "s"): Figures => ({
  unit,
  ours,
  reference,
  ratio: ours / reference,
  atMost,
});

const timeVoting = (runs: number, input: SystemInput): Promise<Timing> =>
  fastest(runs, () => solveVoting(input).blockRate);
const states = (nodes: number): number => ((nodes + 1) * (nodes + 2) * (nodes + 3)) / 6 - 7;
const pool = (batchSize: number, load: number) => ({
  batchSize,
  blockRate: 0.7,
  orphanRate: 0.1,
  arrivalRate: batchSize * (0.7 * load - 0.1),
});

export async function* againstPython(python: string): AsyncGenerator<Comparison> {
  for (const size of [17, 32, 62, 101]) {
    const ours = await timeVoting(200, { maxNodes: size });
    const theirs = baseline(python, "superlu", solveVoting({ maxNodes: size }).parameters, 2);
    const figures = speedUp(ours, theirs, size === 101 ? 400 : undefined);
    yield { benchmark: "speed-up over SuperLU", case: `${size} nodes`, size, ...figures };
  }
  const ours = await fastest(200, () => solvePool(pool(1000, 0.9)).meanPoolSize);
  const theirs = baseline(python, "matrix-geometric", pool(1000, 0.9), 2);
  yield { benchmark: "speed-up over NumPy", case: "b = 1,000, load 0.9", size: 1000, ...speedUp(ours, theirs, 1000) };
}

export async function* largeCommittees(): AsyncGenerator<Comparison> {
  const perState = (await timeVoting(200, { maxNodes: 101 })).seconds / states(101);
  let usual = 0;
  for (const size of [302, 1001, 2000]) {
    const { seconds } = await timeVoting(size < 2000 ? 2 : 1, { maxNodes: size });
    const figures = cost(seconds, perState * states(size), size === 1001 ? 1.5 : undefined);
    yield { benchmark: "time per state, over 101 nodes'", case: `${size} nodes`, size, ...figures };
    if (size === 1001) usual = seconds;
  }
  const hard: Record<string, SystemInput> = {
    "μ = 8": { joinRate: 8 },
    "θ = 8": { leaveRate: 8 },
    "p = 0.001": { approvalProbability: 0.001 },
    "p = 0.999": { approvalProbability: 0.999 },
    "per-node": { clocks: "per-node" },
    "per-node, μ = 200": { clocks: "per-node", joinRate: 200 },
    "per-node, μ = 2,000": { clocks: "per-node", joinRate: 2000 },
  };
  for (const [name, input] of Object.entries(hard)) {
    const { seconds } = await timeVoting(2, { maxNodes: 1001, ...input });
    yield { benchmark: "time at 1,001 nodes, over the default's", case: name, size: 1001, ...cost(seconds, usual, 3) };
  }
  const megabytes = peakMegabytes("lib.solveVoting({ maxNodes: 1001 })");
  yield { benchmark: "peak memory, over the budget", case: "1001 nodes", size: 1001, ...cost(megabytes, 300, 1, "MB") };
}

export async function* largeBatches(): AsyncGenerator<Comparison> {
  const small = await fastest(200, () => solvePool(pool(1000, 0.9999)).meanPoolSize);
  const large = await fastest(5, () => solvePool(pool(1e6, 0.9999)).meanPoolSize);
  const figures = cost(large.seconds, 1000 * small.seconds, 1.5);
  yield {
    benchmark: "time per transaction, over b = 1,000's",
    case: "b = 1,000,000, load 0.9999",
    size: 1e6,
    ...figures,
  };
}

export async function* sweeps(): AsyncGenerator<Comparison> {
  const timeSweep = (
    runs: number,
    maxNodes: number,
    approvalProbability: number[],
    workers?: number,
  ): Promise<Timing> =>
    fastest(runs, async () => {
      const table = await sweep({ maxNodes, approvalProbability }, { workers, onProgress: () => {} });
      return Number(table.getColumn("capacity").sum());
    });

  for (const [nodes, heavy] of [
    [500, range(0.6, 0.83, 0.01)],
    [1001, range(0.65, 0.72, 0.01)],
  ] as const) {
    const figures = speedUp(await timeSweep(2, nodes, heavy, 2), await timeSweep(2, nodes, heavy, 1), 1.7);
    yield {
      benchmark: "speed-up of 2 workers over 1",
      case: `${heavy.length} points of ${nodes} nodes`,
      size: heavy.length,
      ...figures,
    };
  }

  for (const size of [1000, 20_000]) {
    const light = range(1, size).map((i) => 0.5 + i / (2 * size));
    const loop = await fastest(5, () =>
      light
        .map((approvalProbability) => solveSystem({ approvalProbability }))
        .reduce((sum, { capacity }) => sum + capacity, 0),
    );
    const gain = speedUp(await timeSweep(5, 17, light), loop, 1);
    yield { benchmark: "speed-up of a sweep over a loop", case: `${size} points of 17 nodes`, size, ...gain };
  }

  const grid = "{ approvalProbability: lib.range(0.001, 1, 0.001), arrivalRate: lib.range(0.1, 100, 0.1) }";
  const megabytes = peakMegabytes(`await lib.sweep(${grid})`);
  yield {
    benchmark: "peak memory, over the budget",
    case: "a million points",
    size: 1e6,
    ...cost(megabytes, 1000, 1, "MB"),
  };
}

export async function* startUp(): AsyncGenerator<Comparison> {
  const time = (...args: string[]): Promise<Timing> => fastest(20, () => execFileSync(process.execPath, args).length);
  const figures = cost((await time("dist/cli/main.js", "solve")).seconds, (await time("--eval", "0")).seconds, 3);
  yield { benchmark: "time, over a bare node's", case: "dynamic-pbft solve", size: 17, ...figures };
}
