import { solveModel, solvePolicy } from "dynamic-pbft";
import { timedVoting } from "./chains.js";
import { type Comparison, cost, speedUp } from "./comparison.js";
import { baseline, fastest } from "./measure.js";

const choose = { joinRate: [1, 4], timeoutRate: [0, 8] };

/** At the first price of a node the best committee is small, and at the second it is full. */
const NODE_PRICES = [0.02, 0.2];

/** Each is timed from its definition to its answer. */
export async function* policies(python?: string): AsyncGenerator<Comparison> {
  const solved = (maxNodes: number, meanNodes: number) =>
    solvePolicy(timedVoting(), { maxNodes }, { choose, maximize: { blockRate: 10, meanNodes } });
  for (const price of NODE_PRICES) {
    const [plain, policy] = await fastest(
      3,
      () => solveModel(timedVoting(), { maxNodes: 101 }).blockRate,
      () => solved(101, price).value,
    );
    const name = `101 nodes, each worth ${price}`;
    yield {
      benchmark: "policy of 4 choices, in plain solves",
      case: name,
      size: 101,
      ...cost(policy.seconds, plain.seconds, 30),
    };
  }
  if (!python) return;
  const [size, price] = [21, NODE_PRICES[1]];
  const [ours] = await fastest(5, () => solved(size, price).value);
  const task = { ...solved(size, price).parameters, choose, blockPrice: 10, nodePrice: price };
  const figures = speedUp(ours, baseline(python, "highs", task, 1));
  yield { benchmark: "policy's speed-up over HiGHS", case: `${size} nodes, 4 choices`, size, ...figures };
}
