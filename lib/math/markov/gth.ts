import { type Wide, weightedSum, wide, wideQuotient, ZERO } from "./wide.js";

/**
 * Stationary weights of a chain by the elimination of Grassmann, Taksar and Heyman. Each pivot is a sum of outflows,
 * so nothing is subtracted and every weight has full relative accuracy, however small it is. O(n³/3).
 *
 * @param rows `rows[i][j]` is the rate, or the probability, from i to j, in a chain with one closed class. The
 *   diagonal is ignored. The rows are overwritten by the factors, with the pivots on the diagonal.
 */
export function gth(rows: readonly Float64Array[]): Wide[] {
  let base = rows.length - 1;
  for (; base > 0; base--) {
    rows[base][base] = censor(rows, base);
    if (rows[base][base] === 0) break; // the states before it are transient
  }
  rows[base][base] = 0;

  const weights = [...new Array<Wide>(base).fill(ZERO), wide(1)];
  for (let state = base + 1; state < rows.length; state++) {
    const inflow = weightedSum(weights, (from) => rows[from][state]);
    weights.push(wideQuotient(inflow, wide(rows[state][state])));
  }
  return weights;
}

/**
 * The change of weights that would bring a nearby chain into balance, in O(n²) from the factors that {@link gth} left.
 *
 * @param netFlowUp `netFlowUp[i]` is the net flow from the states before i to the rest. Unlike an imbalance by state,
 *   its rounding error is small beside the flows at i, so heavy states do not drown light ones.
 */
export function gthCorrection(factors: readonly Float64Array[], netFlowUp: Float64Array): Float64Array {
  const base = factors.findLastIndex((row, state) => row[state] === 0);
  const change = Float64Array.from(netFlowUp).fill(0, 0, base + 1);
  for (let last = factors.length - 1; last > base; last--) {
    const exits = factors[last];
    let passedBelow = 0;
    for (let to = base + 1; to < last; to++) {
      passedBelow += change[last] * exits[to - 1];
      change[to] -= passedBelow;
    }
  }
  for (let state = base + 1; state < factors.length; state++) {
    const row = factors[state];
    change[state] /= row[state];
    for (let to = state + 1; to < factors.length; to++) change[to] += change[state] * row[to];
  }
  return change;
}

/** Removes state `last` by rerouting what enters it, and returns its outflow to the states that remain. */
function censor(rows: readonly Float64Array[], last: number): number {
  const exits = rows[last];
  let first = 0;
  while (first < last && exits[first] === 0) first++;
  let outflow = 0;
  for (let to = first; to < last; to++) outflow += exits[to];
  for (let to = first; to < last; to++) exits[to] /= outflow;

  // Four rows at a time share each load of `exits`.
  let from = 0;
  for (; from + 4 <= last; from += 4) {
    const row0 = rows[from];
    const row1 = rows[from + 1];
    const row2 = rows[from + 2];
    const row3 = rows[from + 3];
    const in0 = row0[last];
    const in1 = row1[last];
    const in2 = row2[last];
    const in3 = row3[last];
    if (in0 + in1 + in2 + in3 === 0) continue;
    for (let to = first; to < last; to++) {
      const share = exits[to];
      row0[to] += in0 * share;
      row1[to] += in1 * share;
      row2[to] += in2 * share;
      row3[to] += in3 * share;
    }
  }
  for (; from < last; from++) {
    const row = rows[from];
    const inflow = row[last];
    for (let to = first; to < last; to++) row[to] += inflow * exits[to];
  }
  return outflow;
}
