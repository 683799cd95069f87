import { addProduct, address, get, set, sumOfPair } from "./memory";

/** target += factor·source. */
export function addMultiple(target: usize, factor: f64, source: usize, length: i32): void {
  const factors = f64x2.splat(factor);
  const end = address(target, length);
  for (; target + 32 <= end; target += 32, source += 32) {
    v128.store(target, addProduct(v128.load(target), factors, v128.load(source)));
    v128.store(target, addProduct(v128.load(target, 16), factors, v128.load(source, 16)), 16);
  }
  for (; target < end; target += 8, source += 8) store<f64>(target, load<f64>(target) + factor * load<f64>(source));
}

export function dotProduct(a: usize, b: usize, length: i32): f64 {
  const end = address(a, length);
  let left = f64x2.splat(0);
  let right = left;
  for (; a + 32 <= end; a += 32, b += 32) {
    left = addProduct(left, v128.load(a), v128.load(b));
    right = addProduct(right, v128.load(a, 16), v128.load(b, 16));
  }
  let sum = sumOfPair(f64x2.add(left, right));
  for (; a < end; a += 8, b += 8) sum += load<f64>(a) * load<f64>(b);
  return sum;
}

/** result = matrix·vector. */
export function matrixTimesVector(result: usize, matrix: usize, vector: usize, rows: i32, columns: i32): void {
  for (let row = 0; row < rows; row++)
    set(result, row, inline.always(dotProduct(address(matrix, row * columns), vector, columns)));
}

/** result += vector·matrix. */
export function addVectorTimesMatrix(result: usize, vector: usize, matrix: usize, rows: i32, columns: i32): void {
  for (let row = 0; row < rows; row++)
    inline.always(addMultiple(result, get(vector, row), address(matrix, row * columns), columns));
}
