import { dot, sojournTimes } from "../../math/markov/dense.js";
import { indexOfLargest } from "../../math/markov/sparse/chain.js";
import { Matrix } from "../../math/numerics/ml-matrix.cjs";
import { plus, product } from "../../math/numerics/product.js";
import { type Cycle, stationaryOfRows } from "../cycle.js";

/**
 * The balance of flows between the states in which packages are taken: step 5 of "Exact latency" in docs/methods.md.
 * It is solved without subtraction, so it holds the weights of the states however slowly they drift.
 */
export class FlowBalance {
  /** The packages taken in one cycle under a backlog. With partial batches, each round takes one. */
  readonly backlogged: Float64Array;
  /** The chance that a package taken in each state goes into a block. */
  private readonly success: Float64Array;
  /** The packages that a unit of flow into each state adds, before it reaches the heaviest state. */
  private readonly visits: Float64Array;

  constructor(cycle: Cycle) {
    const { count, commit, fail, parameters } = cycle;
    const isFull = parameters.batching === "full";
    const next = isFull ? new Float64Array(count * count) : plus(fail, commit);
    for (let i = 0; isFull && i < count; i++)
      next.set(product(cycle.withRetries(new Float64Array(count).fill(1, i, i + 1)), commit, count), i * count);
    this.success = isFull ? new Float64Array(count).fill(1) : cycle.success;
    const shares = stationaryOfRows(next, count);
    const blocks = dot(shares, this.success);
    this.backlogged = shares.map((share) => share / blocks);

    this.visits = new Float64Array(count * count);
    const heaviest = indexOfLargest(shares);
    const others = [...shares.keys()].filter((i) => i !== heaviest);
    // Partial batches with no execution bring about no flow.
    if (count === 1 || (!isFull && parameters.timePerTransaction === 0)) return;
    const visits = sojournTimes(
      Matrix.from1DArray(count, count, next).selection(others, others),
      others.map((i) => next[i * count + heaviest]),
    );
    for (const [a, i] of others.entries())
      for (const [b, j] of others.entries()) this.visits[i * count + j] = visits.get(a, b);
  }

  /** What a net flow between the states adds to `backlogged`. There is still one block in a cycle. */
  shiftBy(netFlow: Float64Array): Float64Array {
    const shift = product(netFlow, this.visits, netFlow.length);
    return plus(shift, this.backlogged, -dot(shift, this.success));
  }
}
