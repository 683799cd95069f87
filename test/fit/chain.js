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

export const stamps = (rows) => rows.map(({ height, time }) => ({ height, time }));
