// The links of `fronts.ts` with complex rates, for `../../markov/sparse/discounted.ts`.

// biome-ignore lint/style/useImportType: AssemblyScript has no such import
import { Doubles, Integers } from "./arrays";
import { addRow, clearRows, rowAt } from "./lanes";
import { addProduct } from "./memory";

/**
 * Eliminates the places `first` to `end`, with every outflow raised by s. Complex numbers are stored as pairs.
 * Returns false at a real s if a pivot is not positive.
 *
 * @param inverses takes one over each pivot. Until then it gathers what the place loses through earlier ones.
 */
export function eliminateDiscounted(
  laterStarts: Integers,
  later: Integers,
  exits: Doubles,
  onwards: Doubles,
  back: Doubles,
  inverses: Doubles,
  sRe: f64,
  sIm: f64,
  first: i32,
  end: i32,
): bool {
  for (let k = first; k < end; k++) {
    const stop = laterStarts[k + 1];
    const loss = f64x2(inverses[2 * k] + sRe + exits[k], inverses[2 * k + 1] + sIm);
    let pivot = loss;
    for (let link = laterStarts[k]; link < stop; link++) pivot = f64x2.add(pivot, pairAt(onwards, link));
    const re = f64x2.extract_lane(pivot, 0);
    const im = f64x2.extract_lane(pivot, 1);
    if (sIm === 0 && !(re > 0)) return false;
    const inverse = f64x2.div(f64x2(re, -im), f64x2.splat(re * re + im * im));
    v128.store(inverses.at(2 * k), inverse);
    for (let link = laterStarts[k]; link < stop; link++)
      v128.store(onwards.at(2 * link), inline.always(product(pairAt(onwards, link), inverse)));
    const lostShare = inline.always(product(loss, inverse));
    for (let link = laterStarts[k]; link < stop; link++) {
      const i = later[link];
      const rateBack = pairAt(back, link);
      const share = pairAt(onwards, link);
      addToPair(inverses, i, inline.always(product(rateBack, lostShare)));
      // The links of k beyond i are among those of i, in the same order.
      for (let other = link + 1, shared = laterStarts[i]; other < stop; other++) {
        while (later[shared] !== later[other]) shared++;
        addToPair(onwards, shared, inline.always(product(pairAt(onwards, other), rateBack)));
        addToPair(back, shared, inline.always(product(pairAt(back, other), share)));
      }
    }
  }
  return true;
}

/**
 * As `passLanes`, with complex times. A row has eight lanes: their real parts, then their imaginary ones.
 *
 * @param earned gains such a row for each of the `kinds` of reward, of which each state has a row in `rewards`.
 */
export function passDiscountedLanes(
  partStarts: Integers,
  laterStarts: Integers,
  later: Integers,
  shares: Doubles,
  back: Doubles,
  inverses: Doubles,
  leavingStarts: Integers,
  leavingTargets: Integers,
  leavingRates: Doubles,
  order: Integers,
  rewards: Doubles,
  kinds: i32,
  rowOf: Integers,
  times: Doubles,
  earned: Doubles,
  firstPart: i32,
  endPart: i32,
): void {
  for (let part = firstPart; part < endPart; part++) {
    const first = partStarts[part];
    const end = partStarts[part + 1];
    for (let k = first; k < end; k++) {
      const own = rowAt(times, rowOf[k]);
      for (let link = laterStarts[k]; link < laterStarts[k + 1]; link++)
        inline.always(addComplexRow(rowAt(times, rowOf[later[link]]), own, shares.at(2 * link), false));
    }
    for (let k = end - 1; k >= first; k--) {
      const own = rowAt(times, rowOf[k]);
      for (let link = laterStarts[k]; link < laterStarts[k + 1]; link++)
        inline.always(addComplexRow(own, rowAt(times, rowOf[later[link]]), back.at(2 * link), false));
      inline.always(addComplexRow(own, own, inverses.at(2 * k), true));
      for (let at = leavingStarts[k]; at < leavingStarts[k + 1]; at++)
        inline.always(addRow(rowAt(times, rowOf[leavingTargets[at]]), own, leavingRates[at]));
      for (let kind = 0; kind < kinds; kind++)
        inline.always(addRow(rowAt(earned, kind), own, rewards[order[k] * kinds + kind]));
    }
    clearRows(times, rowOf, first, end);
  }
}

function pairAt(pairs: Doubles, index: i32): v128 {
  return v128.load(pairs.at(2 * index));
}

function addToPair(pairs: Doubles, index: i32, term: v128): void {
  v128.store(pairs.at(2 * index), f64x2.add(pairAt(pairs, index), term));
}

function product(a: v128, b: v128): v128 {
  const im = f64x2.extract_lane(b, 1);
  const swapped = v128.shuffle<f64>(a, a, 1, 0);
  return addProduct(f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)), swapped, f64x2(-im, im));
}

/** target += source·factor, or with `isReplacing` target = source·factor. */
function addComplexRow(target: usize, source: usize, factor: usize, isReplacing: bool): void {
  const re = v128.load64_splat(factor);
  const im = v128.load64_splat(factor, 8);
  for (const end = target + 64; target < end; target += 16, source += 16) {
    const a = v128.load(source);
    const b = v128.load(source, 64);
    const real = f64x2.sub(f64x2.mul(a, re), f64x2.mul(b, im));
    const imaginary = addProduct(f64x2.mul(a, im), b, re);
    v128.store(target, isReplacing ? real : f64x2.add(v128.load(target), real));
    v128.store(target, isReplacing ? imaginary : f64x2.add(v128.load(target, 64), imaginary), 64);
  }
}
