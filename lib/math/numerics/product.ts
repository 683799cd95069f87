import { type Allocator, borrow, type Workspace } from "../kernels/workspace.js";

/** The product of two matrices that are stored row after row, where `inner` is the size that they share. */
export function product(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const rows = a.length / inner;
  const columns = b.length / inner;
  return borrow({ a, b, c: rows * columns }, ({ a, b, c, kernels }) => {
    kernels.addMatrixProduct(c.byteOffset, columns, a.byteOffset, inner, b.byteOffset, columns, rows, inner, columns);
    return c.slice();
  });
}

/** A product that is taken often, with one factor staying as it is. Write the factors in place, and then `compute`. */
export class RepeatedProduct {
  readonly left: Float64Array;
  readonly right: Float64Array;
  private readonly arrays: Workspace<Record<"left" | "right" | "result", { uncleared: number }>>;

  constructor(
    allocate: Allocator,
    private readonly rows: number,
    private readonly inner: number,
    private readonly columns: number,
  ) {
    this.arrays = allocate({
      left: { uncleared: rows * inner },
      right: { uncleared: inner * columns },
      result: { uncleared: rows * columns },
    });
    this.left = this.arrays.left;
    this.right = this.arrays.right;
  }

  /** The next call overwrites it. */
  compute(): Float64Array {
    const { rows, inner, columns } = this;
    const { kernels, left, right, result } = this.arrays;
    result.fill(0);
    kernels.addMatrixProduct(
      result.byteOffset,
      columns,
      left.byteOffset,
      inner,
      right.byteOffset,
      columns,
      rows,
      inner,
      columns,
    );
    return result;
  }
}

export function rowSums(matrix: Float64Array, columns: number): Float64Array {
  const sums = new Float64Array(matrix.length / columns);
  for (let row = 0, at = 0; row < sums.length; row++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += matrix[at++];
    sums[row] = sum;
  }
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
