// Tridiagonal systems with many right sides, from factors that the caller made. A *lane* is one right side.

import { addProduct, address, get, set } from "./memory";

/**
 * Factors the `rows` balances x_i·(out_i + down_i + up_i) = feed_i·b_i + down_i·x_{i−1} + up_i·x_{i+1}, where out_i is
 * `exit[i] + rate·share[i]` and the first row has no way down. Pivots are sums of outflows. It writes three weights a row.
 */
export function factorTridiagonal(
  weights: usize,
  rows: i32,
  feed: usize,
  exit: usize,
  rate: f64,
  share: usize,
  down: usize,
  up: usize,
): void {
  let lossShare: f64 = 0;
  for (let i = 0; i < rows; i++) {
    const falls = i > 0 ? get(down, i) : 0;
    const loss = get(exit, i) + rate * get(share, i) + falls * lossShare;
    const inverse = 1 / (loss + get(up, i));
    lossShare = loss * inverse;
    set(weights, 3 * i, get(feed, i) * inverse);
    set(weights, 3 * i + 1, falls * inverse);
    set(weights, 3 * i + 2, get(up, i) * inverse);
  }
}

/** Solves them in place for eight lanes, which lie side by side in each row. `floor` is added to every entry. */
export function solveTridiagonal(lanes: usize, weights: usize, rows: i32, floor: f64): void {
  const floors = f64x2.splat(floor);
  // biome-ignore format: a row's eight lanes
  let x0 = f64x2.splat(0), x1 = x0, x2 = x0, x3 = x0;
  let at = lanes;
  for (const end = address(lanes, 8 * rows); at < end; at += 64, weights += 24) {
    const feed = v128.load64_splat(weights);
    const down = v128.load64_splat(weights, 8);
    x0 = addProduct(addProduct(floors, feed, v128.load(at)), down, x0);
    x1 = addProduct(addProduct(floors, feed, v128.load(at, 16)), down, x1);
    x2 = addProduct(addProduct(floors, feed, v128.load(at, 32)), down, x2);
    x3 = addProduct(addProduct(floors, feed, v128.load(at, 48)), down, x3);
    storeRow(at, x0, x1, x2, x3);
  }
  while (at > lanes) {
    at -= 64;
    weights -= 24;
    const up = v128.load64_splat(weights, 16);
    x0 = addProduct(v128.load(at), up, x0);
    x1 = addProduct(v128.load(at, 16), up, x1);
    x2 = addProduct(v128.load(at, 32), up, x2);
    x3 = addProduct(v128.load(at, 48), up, x3);
    storeRow(at, x0, x1, x2, x3);
  }
}

function storeRow(at: usize, x0: v128, x1: v128, x2: v128, x3: v128): void {
  v128.store(at, x0);
  v128.store(at, x1, 16);
  v128.store(at, x2, 32);
  v128.store(at, x3, 48);
}
