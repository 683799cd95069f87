import { votingModel } from "dynamic-pbft";

export default votingModel.with({
  parameters: { timeoutRate: 0.5, strict: true, label: "a" },
  events: {
    timeout: {
      rate: (s, p) => (s.m < p.quorum(s.n) && s.n - s.k >= p.quorum(s.n) ? p.timeoutRate : 0),
      to: (s) => ({ ...s, m: 0, k: 0 }),
    },
  },
  measures: { full: (s, p) => s.n === p.maxNodes },
});
