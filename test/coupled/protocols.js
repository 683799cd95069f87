import { defineModel, solveCoupled, votingModel } from "dynamic-pbft";

export const atUtilization = (network, utilization, options) => ({
  ...network,
  arrivalRate: utilization * solveCoupled({ ...network, arrivalRate: 1e15 }, options).capacity,
});

/** The paper's rules, with a quorum of more than `share`, and a timeout for rounds that are undecided. */
export const committee = votingModel.with({
  parameters: { share: 2 / 3, timeoutRate: 0 },
  formulas: { quorum: (n, p) => Math.floor(p.share * n + 1e-9) + 1 },
  events: {
    timeout: {
      rate: (s, p) => (votingModel.events.settle.rate(s, p) > 0 ? 0 : p.timeoutRate),
      to: ({ n }) => ({ n, m: 0, k: 0 }),
    },
  },
});

const completes = (s, p) => 3 * (s.votes + 1) > 2 * p.size;
const voters = (s, p) => p.size - s.down - s.votes;

/** Two stages of votes among nodes that crash. Its between states count the crashed nodes. */
export const crashing = defineModel({
  parameters: { size: 4, proposeRate: 8, voteRate: 5, crashRate: 0.05, recoverRate: 0.6, timeoutRate: 0.4 },
  initial: () => ({ down: 0, stage: 0, votes: 0 }),
  betweenRounds: (s) => s.stage === 0,
  events: {
    propose: { rate: (s, p) => (s.stage === 0) * p.proposeRate, to: (s) => ({ ...s, stage: 1 }) },
    vote: {
      rate: (s, p) => (s.stage > 0) * p.voteRate * voters(s, p),
      to: (s, p) => (completes(s, p) ? { ...s, stage: s.stage === 1 ? 2 : 0, votes: 0 } : { ...s, votes: s.votes + 1 }),
    },
    timeout: { rate: (s, p) => (s.stage > 0) * p.timeoutRate, to: ({ down }) => ({ down, stage: 0, votes: 0 }) },
    crash: { rate: (s, p) => p.crashRate * voters(s, p), to: (s) => ({ ...s, down: s.down + 1 }) },
    recover: { rate: (s, p) => p.recoverRate * s.down, to: (s) => ({ ...s, down: s.down - 1 }) },
  },
  measures: {
    blockRate: { event: "vote", weight: (s, p) => s.stage === 2 && completes(s, p) },
    meanDown: { mean: (s) => s.down, label: "crashed nodes" },
  },
});

export default crashing;
