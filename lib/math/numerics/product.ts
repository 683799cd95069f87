/**
 * The product of two matrices that are stored row after row, where `inner` is the size that they share. Four rows
 * by four columns are summed in registers, which is some five times as fast as ml-matrix.
 */
export function product(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const rows = a.length / inner;
  const columns = b.length / inner;
  const c = new Float64Array(rows * columns);
  if (rows >= 4 && columns >= 4) {
    // The last blocks overlap those before them.
    for (let j = 0; j < columns; j += 4) {
      for (let i = 0; i < rows; i += 4) block(a, b, c, Math.min(i, rows - 4), Math.min(j, columns - 4), inner, columns);
    }
    return c;
  }
  for (let i = 0; i < rows; i++) {
    if (columns === 1) for (let k = 0; k < inner; k++) c[i] += a[i * inner + k] * b[k];
    else
      for (let k = 0, at = 0; k < inner; k++)
        for (let j = 0; j < columns; j++) c[i * columns + j] += a[i * inner + k] * b[at++];
  }
  return c;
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

function block(
  a: Float64Array,
  b: Float64Array,
  c: Float64Array,
  i: number,
  j: number,
  inner: number,
  columns: number,
): void {
  // biome-ignore format: the layout is the block's
  let c00 = 0, c01 = 0, c02 = 0, c03 = 0,
      c10 = 0, c11 = 0, c12 = 0, c13 = 0,
      c20 = 0, c21 = 0, c22 = 0, c23 = 0,
      c30 = 0, c31 = 0, c32 = 0, c33 = 0;
  // biome-ignore format: likewise
  for (let left = i * inner, end = left + inner, top = j; left < end; left++, top = (top + columns) | 0) {
    const b0 = b[top], b1 = b[(top + 1) | 0], b2 = b[(top + 2) | 0], b3 = b[(top + 3) | 0];
    let x = a[left];
    c00 += x * b0; c01 += x * b1; c02 += x * b2; c03 += x * b3;
    x = a[(left + inner) | 0];
    c10 += x * b0; c11 += x * b1; c12 += x * b2; c13 += x * b3;
    x = a[(left + 2 * inner) | 0];
    c20 += x * b0; c21 += x * b1; c22 += x * b2; c23 += x * b3;
    x = a[(left + 3 * inner) | 0];
    c30 += x * b0; c31 += x * b1; c32 += x * b2; c33 += x * b3;
  }
  const put = i * columns + j;
  putRow(c, put, c00, c01, c02, c03);
  putRow(c, put + columns, c10, c11, c12, c13);
  putRow(c, put + 2 * columns, c20, c21, c22, c23);
  putRow(c, put + 3 * columns, c30, c31, c32, c33);
}

function putRow(c: Float64Array, at: number, c0: number, c1: number, c2: number, c3: number): void {
  c[at] = c0;
  c[at + 1] = c1;
  c[at + 2] = c2;
  c[at + 3] = c3;
}
