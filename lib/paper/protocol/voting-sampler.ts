import type { VotingParameters } from "../../core/parameters.js";
import { workspace } from "../../math/kernels/workspace.js";
import type { Sampler } from "../../rules/protocol/protocol.js";

/** The five rules, as the kernels' record `Votes`. Its means are the stall and the size. */
export function votingSampler(parameters: VotingParameters): Sampler {
  const { minNodes, maxNodes, joinRate, leaveRate, voteRate, settleRate, approvalProbability, clocks } = parameters;
  const rates = [joinRate, leaveRate, voteRate * approvalProbability, voteRate * (1 - approvalProbability), settleRate];
  const isPerNode = Number(clocks === "per-node");
  const state = [joinRate >= leaveRate ? maxNodes : minNodes, 0, 0];
  const record = Float64Array.of(minNodes, maxNodes, ...rates, isPerNode, ...state, 0, 0, 0, 0);
  return {
    meanCount: 2,
    drifts: leaveRate > 0,
    layOut(others) {
      const arrays = workspace({ ...others, record });
      return { arrays, follow: arrays.kernels.followVotes, record: arrays.record.byteOffset };
    },
  };
}
