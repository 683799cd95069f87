import { execFileSync } from "node:child_process";
import { type PoolInput, range, type SystemInput, solvePool, solveSystem, solveVoting, sweep } from "dynamic-pbft";
import { type Comparison, cost, speedUp } from "./comparison.js";
import { baseline, fastest, peakMegabytes, type Work } from "./measure.js";

const states = (nodes: number): number => ((nodes + 1) * (nodes + 2) * (nodes + 3)) / 6 - 7;
const pool = (batchSize: number, load: number): PoolInput => ({
  batchSize,
  blockRate: 0.7,
  orphanRate: 0.1,
  arrivalRate: batchSize * (0.7 * load - 0.1),
});

function votingJob(input: SystemInput): Work {
  return () => solveVoting(input).blockRate;
}

function poolJob(input: PoolInput): Work {
  return () => solvePool(input).meanPoolSize;
}

function sweepJob(maxNodes: number, approvalProbability: number[], workers?: number): Work {
  return async () => {
    const table = await sweep({ maxNodes, approvalProbability }, { workers, onProgress: () => {} });
    return Number(table.getColumn("capacity").sum());
  };
}

export async function* againstPython(python: string): AsyncGenerator<Comparison> {
  for (const size of [17, 32, 62, 101]) {
    const [ours] = await fastest(1000, votingJob({ maxNodes: size }));
    const theirs = baseline(python, "superlu", solveVoting({ maxNodes: size }).parameters, 2);
    const figures = speedUp(ours, theirs, size === 101 ? 400 : undefined);
    yield { benchmark: "speed-up over SuperLU", case: `${size} nodes`, size, ...figures };
  }
  const [ours] = await fastest(1000, poolJob(pool(1000, 0.9)));
  const theirs = baseline(python, "matrix-geometric", pool(1000, 0.9), 2);
  yield { benchmark: "speed-up over NumPy", case: "b = 1,000, load 0.9", size: 1000, ...speedUp(ours, theirs, 1000) };
}

export async function* largeCommittees(): AsyncGenerator<Comparison> {
  const [small] = await fastest(1000, votingJob({ maxNodes: 101 }));
  for (const size of [302, 1001, 2000]) {
    const [{ seconds }] = await fastest(size < 2000 ? 3 : 1, votingJob({ maxNodes: size }));
    const figures = cost(seconds, (small.seconds * states(size)) / states(101), size === 1001 ? 1.5 : undefined);
    yield { benchmark: "time per state, over 101 nodes'", case: `${size} nodes`, size, ...figures };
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
  const jobs = [{}, ...Object.values(hard)].map((input) => votingJob({ maxNodes: 1001, ...input }));
  const [usual, ...timings] = await fastest(2, ...jobs);
  for (const [i, name] of Object.keys(hard).entries()) {
    const figures = cost(timings[i].seconds, usual.seconds, 3);
    yield { benchmark: "time at 1,001 nodes, over the default's", case: name, size: 1001, ...figures };
  }

  const megabytes = peakMegabytes("lib.solveVoting({ maxNodes: 1001 })");
  yield { benchmark: "peak memory, over the budget", case: "1001 nodes", size: 1001, ...cost(megabytes, 300, 1, "MB") };
}

export async function* largeBatches(): AsyncGenerator<Comparison> {
  const [small, large] = await fastest(20, poolJob(pool(1000, 0.9999)), poolJob(pool(1e6, 0.9999)));
  const figures = cost(large.seconds, 1000 * small.seconds, 1.5);
  yield {
    benchmark: "time per transaction, over b = 1,000's",
    case: "b = 1,000,000, load 0.9999",
    size: 1e6,
    ...figures,
  };
}

export async function* sweeps(): AsyncGenerator<Comparison> {
  for (const [nodes, size] of [
    [500, 24],
    [1001, 8],
  ]) {
    const heavy = range(1, size).map((i) => 0.64 + i / (10 * size));
    const [two, one] = await fastest(3, sweepJob(nodes, heavy, 2), sweepJob(nodes, heavy, 1));
    yield {
      benchmark: "speed-up of 2 workers over 1",
      case: `${size} points of ${nodes} nodes`,
      size,
      ...speedUp(two, one, 1.7),
    };
  }

  for (const size of [1000, 20_000]) {
    const light = range(1, size).map((i) => 0.5 + i / (2 * size));
    const loop = (): number =>
      light
        .map((approvalProbability) => solveSystem({ approvalProbability }))
        .reduce((sum, { capacity }) => sum + capacity, 0);
    const [swept, looped] = await fastest(5, sweepJob(17, light), loop);
    yield {
      benchmark: "speed-up of a sweep over a loop",
      case: `${size} points of 17 nodes`,
      size,
      ...speedUp(swept, looped, 1),
    };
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

export async function* longRuns(): AsyncGenerator<Comparison> {
  const solves = (count: number): string => `
    for (const i of lib.range(1, ${count})) {
      lib.solveCoupled({ maxNodes: 8 + (i % 10), joinRate: 2 + i / ${count}, arrivalRate: 20 });
      lib.solveModel(lib.votingModel, { maxNodes: 10 + (i % 30) });
    }`;
  const [long, short] = [600, 150].map((count) => peakMegabytes(solves(count)));
  const figures = cost(long, short, 1.25, "MB");
  yield { benchmark: "peak memory, over a quarter of the run's", case: "1,200 solves", size: 1200, ...figures };
}

export async function* startUp(): AsyncGenerator<Comparison> {
  const node = (...args: string[]): number => execFileSync(process.execPath, args).length;
  const [solve, bare] = await fastest(
    20,
    () => node("dist/cli/main.js", "solve"),
    () => node("--eval", "0"),
  );
  yield {
    benchmark: "time, over a bare node's",
    case: "dynamic-pbft solve",
    size: 17,
    ...cost(solve.seconds, bare.seconds, 3),
  };
}
