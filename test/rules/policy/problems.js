import { defineModel, votingModel } from "dynamic-pbft";
import fc from "fast-check";

/** The voting chain, in which a round that is not decided may be given up. */
export const committee = votingModel.with({
  parameters: { timeoutRate: { default: 0, domain: "non-negative" } },
  events: {
    timeout: {
      rate: (s, p) => (votingModel.events.settle.rate(s, p) > 0 ? 0 : p.timeoutRate),
      to: (s) => ({ ...s, m: 0, k: 0 }),
    },
  },
  measures: { admissionRate: { event: "join" } },
});

/** Naor's queue: one server, and a door that may be shut. */
export const admission = defineModel({
  parameters: { admit: 1, demand: 0.9, room: 40 },
  initial: () => ({ jobs: 0 }),
  events: {
    enter: { rate: (s, p) => (s.jobs < p.room ? p.admit * p.demand : 0), to: (s) => ({ jobs: s.jobs + 1 }) },
    serve: { rate: (s) => Math.min(s.jobs, 1), to: (s) => ({ jobs: s.jobs - 1 }) },
  },
  measures: { servedRate: { event: "serve" }, meanJobs: (s) => s.jobs },
});

/**
 * Small problems as `rows[state][choice][reply] = { reward, moves }`, all in whole numbers. Few moves make for traps and
 * several closed classes, and few rewards for ties.
 */
export function problems({ size, choices, replies, decades }) {
  const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const rate = fc.tuple(fc.integer({ min: 1, max: 3 }), fc.nat(decades)).map(([digit, power]) => digit * 10 ** power);
  const row = fc.record({
    reward: fc.integer({ min: -3, max: 3 }),
    moves: fc.array(fc.tuple(fc.nat(size - 1), rate), { maxLength: 3 }),
  });
  const still = fc
    .integer({ min: -3, max: 3 })
    .chain((reward) => list(list(fc.constant({ reward, moves: [] }), replies), choices));
  const state = list(list(row, replies), choices);
  const later = fc.oneof({ arbitrary: state, weight: 3 }, { arbitrary: still, weight: 1 });
  return fc.noBias(fc.tuple(state, list(later, size - 1))).map(([first, rest]) => [first, ...rest]);
}

export function modelOf(rows) {
  const rowOf = (s, p) => rows[s.x][p.choice][p.reply];
  const event = (i) => ({
    rate: (s, p) => rowOf(s, p).moves[i]?.[1] ?? 0,
    to: (s, p) => ({ x: rowOf(s, p).moves[i][0] }),
  });
  return defineModel({
    parameters: { choice: 0, reply: 0 },
    initial: () => ({ x: 0 }),
    events: { first: event(0), second: event(1), third: event(2) },
    measures: { reward: (s, p) => rowOf(s, p).reward },
  });
}

/** Each way to take one item from every list. */
export const everyPick = (lists) =>
  lists.reduce((picks, list) => picks.flatMap((pick) => list.map((item) => [...pick, item])), [[]]);

/** The long-run reward from state 0, as the discounted one at the rate 1e-150, by exact elimination in whole numbers. */
export function exactGain(rows) {
  const system = rows.map(({ reward, moves }, from) => {
    const line = [...rows.map((_, to) => BigInt(to === from)), BigInt(reward)];
    for (const [to, rate] of moves) {
      line[from] += BigInt(rate) * 10n ** 150n;
      line[to] -= BigInt(rate) * 10n ** 150n;
    }
    return line;
  });
  for (let last = rows.length - 1, divisor = 1n; last > 0; divisor = system[last][last], last--) {
    const pivot = system[last];
    for (let i = 0; i < last; i++)
      system[i] = system[i].map((entry, j, line) => (entry * pivot[last] - line[last] * pivot[j]) / divisor);
  }
  return Number(`${(system[0].at(-1) * 10n ** 100n) / system[0][0]}e-100`);
}
