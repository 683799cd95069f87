import { VOTING_MEASURES, type VotingMeasures } from "../core/measures.js";
import type { Context, Labels, RuleModel } from "../core/model.js";
import { checkNetwork, type Given, type Shorthands, VOTING_INPUTS, type VotingParameters } from "../core/parameters.js";
import { defineModel } from "../rules/define-model.js";
import { after, blockQuorum, EVENTS, kindOf, rateOf, type StateKind, type VotingState } from "./rules.js";

type Parameters = Context<VotingParameters, "quorum">;

const kind = (s: VotingState, p: Parameters): StateKind => kindOf(p, s, p.quorum);

const rules = {
  blockProbability: { mean: (s: VotingState, p: Parameters) => kind(s, p) === "block" },
  orphanProbability: { mean: (s: VotingState, p: Parameters) => kind(s, p) === "orphan" },
  decidedProbability: { derived: (m: VotingMeasures) => Math.min(1, m.blockProbability + m.orphanProbability) },
  stalledProbability: { mean: (s: VotingState, p: Parameters) => kind(s, p) === "stalled" },
  votingProbability: { mean: (s: VotingState, p: Parameters) => kind(s, p) === "voting" },
  blockRate: { event: "settle", weight: (s: VotingState, p: Parameters) => kind(s, p) === "block" },
  orphanRate: { event: "settle", weight: (s: VotingState, p: Parameters) => kind(s, p) === "orphan" },
  meanNodes: { mean: (s: VotingState) => s.n },
  roundSuccessProbability: {
    derived: (m: VotingMeasures) => m.blockRate && m.blockRate / (m.blockRate + m.orphanRate),
  },
};

const labelled = ([name, rule]: [string, object]): [string, Labels] => {
  const { type: _, ...labels } = VOTING_MEASURES[name as keyof VotingMeasures];
  return [name, { ...labels, ...rule }];
};

/**
 * The paper's voting chain as a model of rules, to make variants from. Its state is `{ n, m, k }`, from a full
 * committee that has yet to vote. Its events are `join`, `leave`, `approve`, `refuse` and `settle`. Its formula
 * `quorum(n)` gives the approvals that make a block, and settling and the measures follow it.
 *
 * @example
 * const majority = votingModel.with({ formulas: { quorum: (n) => Math.floor(n / 2) + 1 } });
 */
export const votingModel: RuleModel<
  Required<Given<VotingParameters>>,
  "quorum",
  Pick<VotingState, keyof VotingState>,
  keyof VotingMeasures,
  Shorthands
> = defineModel({
  parameters: VOTING_INPUTS.parameters,
  shorthands: VOTING_INPUTS.shorthands,
  formulas: { quorum: blockQuorum },
  check: checkNetwork,
  initial: ({ maxNodes }: Parameters) => ({ n: maxNodes, m: 0, k: 0 }),
  events: Object.fromEntries(
    EVENTS.map((event) => [
      event,
      {
        rate: (s: VotingState, p: Parameters) => rateOf(event, p, s, p.quorum),
        to: (s: VotingState) => after(event, s),
      },
    ]),
  ),
  measures: Object.fromEntries(Object.entries(rules).map(labelled)),
} as never) as never;
