import { borrow } from "../kernels/workspace.js";

/** The product of two matrices that are stored row after row, where `inner` is the size that they share. */
export function product(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const rows = a.length / inner;
  const columns = b.length / inner;
  return borrow({ a, b, c: rows * columns }, ({ a, b, c, kernels }) => {
    kernels.addMatrixProduct(c.byteOffset, columns, a.byteOffset, inner, b.byteOffset, columns, rows, inner, columns);
    return c.slice();
  });
}

export function rowSums(matrix: Float64Array, columns: number): Float64Array {
  const sums = new Float64Array(matrix.length / columns);
  for (let row = 0, at = 0; row < sums.length; row++) for (let j = 0; j < columns; j++) sums[row] += matrix[at++];
  return sums;
}

export function identity(size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) matrix[i * size + i] = 1;
  return matrix;
}

/** a + factor·b. */
export function plus(a: Float64Array, b: Float64Array, factor = 1): Float64Array {
  const sum = new Float64Array(a.length);
  for (let i = 0; i < sum.length; i++) sum[i] = a[i] + factor * b[i];
  return sum;
}
