// A pass through the factors of `fronts.ts`, for eight starts at once. Place k holds its eight times from 8·k on.

// biome-ignore lint/style/useImportType: AssemblyScript has no such import
import { Doubles, Integers } from "./arrays";
import { addProduct } from "./memory";

/**
 * Takes what has entered the parts `firstPart` to `endPart` through them, and adds what leaves to the places that it
 * enters. Their own times are left at 0, ready for the next pass.
 */
export function passLanes(
  partStarts: Integers,
  laterStarts: Integers,
  later: Integers,
  shares: Doubles,
  back: Doubles,
  inverses: Doubles,
  leavingStarts: Integers,
  leavingTargets: Integers,
  leavingRates: Doubles,
  times: Doubles,
  firstPart: i32,
  endPart: i32,
): void {
  for (let part = firstPart; part < endPart; part++) {
    const first = partStarts[part];
    const end = partStarts[part + 1];
    for (let place = first; place < end; place++) inline.always(spread(laterStarts, later, shares, times, place));
    for (let place = end - 1; place >= first; place--) {
      collect(laterStarts, later, back, times, place, inverses[place]);
      inline.always(spread(leavingStarts, leavingTargets, leavingRates, times, place));
    }
    for (let at = times.at(8 * first); at < times.at(8 * end); at += 16) v128.store(at, f64x2.splat(0));
  }
}

/** Adds a place's times, by the rate of each of its moves, to those of the move's target. */
function spread(starts: Integers, targets: Integers, rates: Doubles, times: Doubles, place: i32): void {
  const own = times.at(8 * place);
  const a = v128.load(own);
  const b = v128.load(own, 16);
  const c = v128.load(own, 32);
  const d = v128.load(own, 48);
  for (let at = starts[place], end = starts[place + 1]; at < end; at++) {
    const other = times.at(8 * targets[at]);
    const rate = v128.load64_splat(rates.at(at));
    v128.store(other, addProduct(v128.load(other), rate, a));
    v128.store(other, addProduct(v128.load(other, 16), rate, b), 16);
    v128.store(other, addProduct(v128.load(other, 32), rate, c), 32);
    v128.store(other, addProduct(v128.load(other, 48), rate, d), 48);
  }
}

/** The reverse: adds the targets' times to the place's own, and scales the sums. */
function collect(starts: Integers, targets: Integers, rates: Doubles, times: Doubles, place: i32, scale: f64): void {
  const own = times.at(8 * place);
  let a = v128.load(own);
  let b = v128.load(own, 16);
  let c = v128.load(own, 32);
  let d = v128.load(own, 48);
  for (let at = starts[place], end = starts[place + 1]; at < end; at++) {
    const other = times.at(8 * targets[at]);
    const rate = v128.load64_splat(rates.at(at));
    a = addProduct(a, rate, v128.load(other));
    b = addProduct(b, rate, v128.load(other, 16));
    c = addProduct(c, rate, v128.load(other, 32));
    d = addProduct(d, rate, v128.load(other, 48));
  }
  const factor = f64x2.splat(scale);
  v128.store(own, f64x2.mul(a, factor));
  v128.store(own, f64x2.mul(b, factor), 16);
  v128.store(own, f64x2.mul(c, factor), 32);
  v128.store(own, f64x2.mul(d, factor), 48);
}
