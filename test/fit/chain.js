// A chain with known parameters. It draws every vote, and shares no code with the library.

import { randomLcg, randomPoisson } from "d3-random";

export const STEADY = { blockDelay: 5, voteRate: 6, settleRate: 8, leaderFailureProbability: 0.02, roundTimeout: 3 };
export const START = Date.UTC(2025, 11, 14, 9) / 1000;

/** Rows with a `height`, a `time` in Unix seconds, a `round` and a `txs`. */
export function blocks(count, seed, changes = {}) {
  const chain = { nodes: 31, clocks: "per-node", arrivalRate: 4, start: START, first: 1000, ...STEADY, ...changes };
  const random = randomLcg(seed);
  const wait = (rate) => -Math.log(1 - random()) / rate;
  let time = chain.start;
  return Array.from({ length: count }, (_, i) => {
    let round = 0;
    while (random() < chain.leaderFailureProbability) round++;
    let interval = chain.blockDelay + round * chain.roundTimeout + wait(chain.settleRate);
    for (let votes = 0; 3 * votes <= 2 * chain.nodes; votes++)
      interval += wait(chain.voteRate * (chain.clocks === "shared" ? 1 : chain.nodes - votes));
    time += interval;
    return { height: chain.first + i, time, round, txs: randomPoisson.source(random)(chain.arrivalRate * interval)() };
  });
}

/**
 * Blocks under a load that changes: `loadAt` gives it by the share of the trace that has passed. A package is taken as
 * its winning round starts, and the block is stamped after its execution, or with `stamped: "early"` before it.
 */
export function loadedBlocks(count, seed, loadAt, changes = {}) {
  const { timePerTransaction = 0, batchSize = Infinity, stamped, ...rest } = changes;
  const chain = { ...STEADY, ...rest };
  const poisson = randomPoisson.source(randomLcg(seed + 0.5));
  let [executed, pool, picked, before] = [0, 0, START, START];
  return blocks(count, seed, rest).map(({ height, time, round }, i) => {
    const start = before + executed + chain.blockDelay + round * chain.roundTimeout;
    pool += poisson(loadAt(i / count) * (start - picked))();
    const txs = Math.min(pool, batchSize);
    [pool, picked, before, executed] = [pool - txs, start, time, executed + timePerTransaction * txs];
    return { height, time: time + executed - (stamped === "early" ? timePerTransaction * txs : 0), txs };
  });
}

export const stamps = (rows) => rows.map(({ height, time }) => ({ height, time }));
