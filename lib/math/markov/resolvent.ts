import { borrow } from "../kernels/workspace.js";
import { type ComplexArray, pack, unpack } from "../numerics/complex.js";

/**
 * The factors of I − A, for a complex A whose moduli are those of a transient chain. As in GTH elimination the
 * diagonal of A is never read: each pivot is formed from the row sums of I − A, which the caller knows without
 * cancellation. That keeps the small eigenvalues of a nearly decomposable A.
 */
export class Resolvent {
  private readonly size: number;

  /** The matrix is overwritten by its factors. The diagonal then holds the inverse pivots. */
  constructor(
    readonly factors: ComplexArray,
    rowSums: ComplexArray,
  ) {
    const size = rowSums.re.length;
    this.size = size;
    borrow({ matrix: { uncleared: 2 * size * size }, sums: 2 * size }, ({ kernels, matrix, sums }) => {
      kernels.factorResolvent(pack(factors, matrix), pack(rowSums, sums), size);
      unpack(matrix, factors);
    });
  }

  /** For a real A ≥ 0: whether Σ Aⁿ converges. */
  get converges(): boolean {
    for (let k = 0; k < this.size; k++) if (!(this.factors.re[k * this.size + k] > 0)) return false;
    return true;
  }

  /** Multiplies the row vector by (I − A)⁻¹, in place. */
  solve(vector: ComplexArray): void {
    const { size, factors } = this;
    borrow({ matrix: { uncleared: 2 * size * size }, x: 2 * size }, ({ kernels, matrix, x }) => {
      kernels.solveResolvents(pack(vector, x), pack(factors, matrix), size, 1);
      unpack(x, vector);
    });
  }

  solveReal(vector: Float64Array): Float64Array {
    const re = vector.slice();
    this.solve({ re, im: new Float64Array(re.length) });
    return re;
  }
}
