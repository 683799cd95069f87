// biome-ignore lint/style/useImportType: AssemblyScript has no such import
import { Doubles, Integers } from "./arrays";
import { addProduct } from "./memory";

/**
 * A Gauss–Seidel sweep over the states `first` to `end`, whose moves are listed by where they end. Each value moves
 * by the share `relaxation` towards the one that balances its state. Returns the most by which a value missed that one,
 * as a share of its `scale`, or NaN if any such share is.
 */
export function sweepStates(
  starts: Integers,
  origins: Integers,
  rates: Doubles,
  outflows: Doubles,
  sources: Doubles,
  scale: Doubles,
  values: Doubles,
  relaxation: f64,
  first: i32,
  end: i32,
): f64 {
  let worst: f64 = 0;
  for (let state = first, at = starts[first]; state < end; state++) {
    let inflow = sources[state];
    for (const stop = starts[state + 1]; at < stop; at++) inflow += values[origins[at]] * rates[at];
    const value = inflow / outflows[state];
    const change = abs(value - values[state]);
    if (!(change < worst * scale[state])) worst = max(worst, change / scale[state]);
    values[state] = relaxation * value + (1 - relaxation) * values[state];
  }
  return worst;
}

/**
 * Moves `values` towards each of the `count` vectors in `earlier` by its weight. All have the even length `size`.
 * With `staysPositive` no value falls below a quarter of itself.
 */
export function mixVectors(
  size: i32,
  values: Doubles,
  earlier: Doubles,
  weights: Doubles,
  count: i32,
  staysPositive: bool,
): void {
  for (let at = 0; at < size; at += 2) {
    const own = v128.load(values.at(at));
    let step = f64x2.splat(0);
    for (let i = 0; i < count; i++)
      step = addProduct(step, v128.load64_splat(weights.at(i)), f64x2.sub(v128.load(earlier.at(i * size + at)), own));
    const mixed = f64x2.add(own, step);
    v128.store(values.at(at), staysPositive ? f64x2.pmax(f64x2.mul(own, f64x2.splat(0.25)), mixed) : mixed);
  }
}
