import { solveFiniteQbd } from "../markov/finite-qbd.js";
import { balanceResidual } from "../markov/generator.js";
import { checkLimit } from "../vocabulary/checks.js";
import type { VotingParameters } from "../vocabulary/parameters.js";
import { buildGenerator, MAX_DENSE_NODES } from "./generator.js";
import { emptyShares, type Occupancy } from "./occupancy.js";

/** The paper's Algorithm 1: the RG-factorization of the whole generator. O(n⁷). */
export function solveByRg(parameters: VotingParameters): Occupancy {
  checkLimit("maxNodes", parameters.maxNodes, MAX_DENSE_NODES, 'the method "rg"');
  const { states, Q, levels } = buildGenerator(parameters);
  // When nobody leaves, every level but the top one is transient.
  const recurrent = parameters.leaveRate > 0 ? levels() : [{ local: levels().at(-1)?.local ?? [] }];
  const law = solveFiniteQbd(recurrent).stationary.flat();

  const stationary = new Float64Array(states.length);
  stationary.set(law, states.length - law.length);
  const shares = emptyShares(parameters.maxNodes);
  for (const [i, { n, kind }] of states.entries()) shares[kind][n] += stationary[i];
  return { shares, stationary, residual: balanceResidual(Q, stationary) };
}
