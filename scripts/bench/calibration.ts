// Counts how often the 95% intervals of a calibration cover the truth, on made-up load tests.

import { randomLcg, randomNormal } from "d3-random";
import { type CoupledInput, calibrate, type Estimate, range, solveCoupled } from "dynamic-pbft";

const CHAIN = {
  nodes: 31,
  clocks: "per-node",
  approvalProbability: 1,
  voteRate: 3,
  settleRate: 6,
  batching: "partial",
  blockDelay: 1,
  batchSize: 50_000,
  timePerTransaction: 0.005,
  inclusionDelay: 0.4,
  arrivalRate: 5,
} satisfies CoupledInput;

interface Design {
  /** The runs' loads, and the one to predict, as shares of the capacity. */
  loads: number[];
  asked: number;
  /** The standard deviation of a run's logarithm, at a share of the capacity. */
  noise(share: number): number;
  changes?: CoupledInput;
  /** Fewer where blocks fill, since each test then takes seconds. */
  seeds?: number;
}

const thrice = (loads: number[]): number[] => loads.flatMap((load) => [load, load, load]);
const LIGHT = [0.05, 0.1, 0.2, 0.4];

const DESIGNS: Record<string, Design> = {
  "12 runs at 4 loads, 10% noise": { loads: thrice(LIGHT), asked: 0.6, noise: () => 0.1 },
  "4 runs, 5% noise": { loads: LIGHT, asked: 0.6, noise: () => 0.05 },
  "2 runs, 10% noise": { loads: [0.1, 0.4], asked: 0.6, noise: () => 0.1 },
  "3 runs at one load": { loads: thrice([0.1]), asked: 0.5, noise: () => 0.05 },
  "noise that grows with the load": { loads: thrice(LIGHT), asked: 0.6, noise: (share) => 0.4 * share },
  "no time for a transaction": {
    loads: thrice(LIGHT),
    asked: 0.6,
    noise: () => 0.05,
    changes: { timePerTransaction: 0 },
  },
  "lost rounds, and runs near capacity": {
    loads: [0.1, 0.3, 0.5, 0.7, 0.8, 0.9],
    asked: 0.95,
    seeds: 60,
    noise: () => 0.1,
    changes: { batchSize: 100, leaderFailureProbability: 0.1, roundTimeout: 3 },
  },
  "full batches": {
    loads: thrice([0.3, 0.5, 0.7]),
    asked: 0.85,
    seeds: 100,
    noise: () => 0.05,
    changes: { batchSize: 100, batching: "full" },
  },
};

const covers = ({ low, high }: Estimate, truth: number): number =>
  Number(low <= truth * (1 + 1e-5) && truth * (1 - 1e-5) <= high);

for (const [name, { loads, asked, noise, changes, seeds = 400 }] of Object.entries(DESIGNS)) {
  const truth = { ...CHAIN, ...changes };
  const { capacity, meanBlockSize } = solveCoupled(truth);
  const latencyAt = (share: number): number => solveCoupled({ ...truth, arrivalRate: share * capacity }).meanLatency;
  const [latencies, latency] = [loads.map(latencyAt), latencyAt(asked)];
  // A fit to the blocks at one load takes their execution for a part of the pause.
  const executed = truth.batching === "partial" ? truth.timePerTransaction * meanBlockSize : 0;
  const fitted = { ...truth, blockDelay: truth.blockDelay + executed, timePerTransaction: 0, inclusionDelay: 0 };
  const hits = { latency: 0, capacity: 0 };
  for (const seed of range(1, seeds)) {
    const normal = randomNormal.source(randomLcg(seed / 1009))();
    const runs = loads.map((share, i) => ({
      arrivalRate: share * capacity,
      meanLatency: latencies[i] * Math.exp(noise(share) * normal()),
    }));
    const predicted = (await calibrate(fitted, runs)).predict({ arrivalRate: asked * capacity });
    hits.latency += covers(predicted.meanLatency, latency);
    hits.capacity += covers(predicted.capacity, capacity);
  }
  console.log(`${name}: the latency in ${hits.latency} of ${seeds}, and the capacity in ${hits.capacity}`);
}
