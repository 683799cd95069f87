import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { randomExponential, randomLcg } from "d3-random";
import {
  type CoupledInput,
  fitTrace,
  range,
  saveTable,
  simulate,
  solveBlockInterval,
  solveCoupled,
  solveVoting,
  votingModel,
} from "dynamic-pbft";
import { type Comparison, cost, speedUp } from "./comparison.js";
import { fastest, peakMegabytes, type Work } from "./measure.js";

/** The latest network's transform is kept. Another network goes first, so that a run shares nothing with the last. */
function afresh(solve: () => number): Work {
  return () => {
    solveBlockInterval({ nodes: 1 });
    return solve();
  };
}

export async function* latency(): AsyncGenerator<Comparison> {
  const [yardstick] = await fastest(3, () => solveVoting({ maxNodes: 1001 }).blockRate);
  const exact = (input: CoupledInput): Work => afresh(() => solveCoupled(input).meanLatency);
  const large = { maxNodes: 101, approvalProbability: 0.8, arrivalRate: 20 };
  const interval = afresh(() => solveBlockInterval({ maxNodes: 101, clocks: "per-node", joinRate: 160 }).cdf(1));
  const cases: [name: string, size: number, runs: number, work: Work, atMost?: number][] = [
    ["the defaults, λ = 48", 17, 10, exact({ arrivalRate: 48 }), 0.1],
    ["101 nodes, p = 0.8, λ = 20", 101, 2, exact(large), 10],
    ["1,000 fixed nodes", 1000, 2, exact({ nodes: 1000, approvalProbability: 0.8, arrivalRate: 1.5 })],
    ["slow churn, μ = θ = 2e-5", 17, 2, exact({ joinRate: 2e-5, leaveRate: 2e-5, arrivalRate: 45 })],
    ["block interval, μ = 160", 101, 3, interval, 1],
  ];
  for (const [name, size, runs, work, atMost] of cases) {
    const [{ seconds }] = await fastest(runs, work);
    yield {
      benchmark: "time, over solveVoting's at 1,001 nodes",
      case: name,
      size,
      ...cost(seconds, yardstick.seconds, atMost),
    };
  }

  const [first, second] = await fastest(1, exact(large), () => solveCoupled({ ...large, arrivalRate: 19 }).meanLatency);
  yield {
    benchmark: "time of a second λ, over the first's",
    case: "101 nodes",
    size: 101,
    ...cost(second.seconds, first.seconds),
  };

  for (const [name, size, input] of [
    ["the defaults, λ = 48", 17, { arrivalRate: 48 }],
    ["101 nodes, p = 0.8, λ = 20", 101, large],
  ] as const) {
    const [ours] = await fastest(size < 100 ? 5 : 1, exact(input));
    let margin = 0;
    const [run] = await fastest(1, () => {
      const { mean, low, high } = simulate(input).meanLatency;
      margin = high - low;
      return mean;
    });
    if (!(Math.abs(run.answer - ours.answer) <= margin))
      throw new Error(`${name}: the simulation is far from the exact latency.`);
    yield {
      benchmark: "exact latency's speed-up over simulate",
      case: name,
      size,
      ...speedUp(ours, run),
      difference: undefined,
    };
  }
}

export async function* protocols(): AsyncGenerator<Comparison> {
  for (const [maxNodes, arrivalRate, runs, atMost] of [
    [17, 40, 10, 5],
    [50, 10, 2, undefined],
  ] as const) {
    const network = { maxNodes, arrivalRate };
    const variant = (): number =>
      solveCoupled(network, { model: votingModel.with({ formulas: { quorum: (n) => Math.floor(0.65 * n) + 1 } }) })
        .meanLatency;
    const [ours, paper] = await fastest(
      runs,
      variant,
      afresh(() => solveCoupled(network).meanLatency),
    );
    yield {
      benchmark: "a variant's latency, over the paper's",
      case: `${maxNodes} nodes`,
      size: maxNodes,
      ...cost(ours.seconds, paper.seconds, atMost),
    };
  }

  const chain = {
    nodes: 175,
    clocks: "per-node",
    approvalProbability: 1,
    voteRate: 2,
    settleRate: 6,
    blockDelay: 1,
    batching: "partial",
    batchSize: 5000,
  };
  const executing = { ...chain, timePerTransaction: 0.001 };
  const slowest = async (network: CoupledInput): Promise<number> => {
    const { capacity } = solveCoupled(network);
    const jobs = [0.1, 0.3, 0.5, 0.7, 0.9, 0.99].map((share) =>
      afresh(() => solveCoupled({ ...network, arrivalRate: share * capacity }).meanLatency),
    );
    return Math.max(...(await fastest(3, ...jobs)).map(({ seconds }) => seconds));
  };
  yield {
    benchmark: "slowest load with c, over that without",
    case: "175 fixed nodes, b = 5,000",
    size: 5000,
    ...cost(await slowest(executing), await slowest(chain)),
  };
}

export async function* fits(): AsyncGenerator<Comparison> {
  const folder = mkdtempSync(join(tmpdir(), "dynamic-pbft-bench-"));
  const wait = randomExponential.source(randomLcg(1))(10);
  const fileOf = async (count: number): Promise<string> => {
    let now = Date.UTC(2025, 0);
    const rows = range(1, count).map((height) => {
      now += 1000 * (5 + wait() + wait() + (wait() > 0.4 ? 7 : 0));
      return { height, time: new Date(now).toISOString() };
    });
    await saveTable(rows, join(folder, `${count}.csv`));
    return join(folder, `${count}.csv`);
  };
  try {
    const files = [await fileOf(15_000), await fileOf(1e6)];
    const [day, million] = await fastest(
      2,
      ...files.map((file) => async () => (await fitTrace(file, { nodes: 100 })).blocks),
    );
    yield {
      benchmark: "fit's time a block, over 15,000's",
      case: "a million blocks",
      size: 1e6,
      ...cost(million.seconds, (day.seconds * 1e6) / 15_000, 1),
    };
    const megabytes = peakMegabytes(`await lib.fitTrace(${JSON.stringify(files[1])}, { nodes: 100 })`);
    yield {
      benchmark: "peak memory, over the budget",
      case: "a million blocks",
      size: 1e6,
      ...cost(megabytes, 1000, 1, "MB"),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
