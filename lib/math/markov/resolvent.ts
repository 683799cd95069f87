import type { ComplexArray } from "../numerics/complex.js";

/**
 * The factors of I − A, for a complex A whose moduli are those of a transient chain. As in GTH elimination the
 * diagonal of A is never read: each pivot is formed from the row sums of I − A, which the caller knows without
 * cancellation. That keeps the small eigenvalues of a nearly decomposable A.
 */
export class Resolvent {
  private readonly size: number;

  /** Both arguments are overwritten. The diagonal then holds the inverse pivots. */
  constructor(
    private readonly factors: ComplexArray,
    rowSums: ComplexArray,
  ) {
    const size = rowSums.re.length;
    const { re, im } = factors;
    this.size = size;
    for (let k = 0; k < size; k++) {
      const top = k * size;
      let [pivotRe, pivotIm] = [rowSums.re[k], rowSums.im[k]];
      for (let j = k + 1; j < size; j++) {
        pivotRe += re[top + j];
        pivotIm += im[top + j];
      }
      const norm = pivotRe * pivotRe + pivotIm * pivotIm;
      re[top + k] = pivotRe / norm;
      im[top + k] = -pivotIm / norm;
      for (let i = k + 1; i < size; i++) {
        const row = i * size;
        const a = re[row + k] * re[top + k] - im[row + k] * im[top + k];
        const b = re[row + k] * im[top + k] + im[row + k] * re[top + k];
        re[row + k] = a;
        im[row + k] = b;
        rowSums.re[i] += a * rowSums.re[k] - b * rowSums.im[k];
        rowSums.im[i] += a * rowSums.im[k] + b * rowSums.re[k];
        for (let from = top + k + 1, to = row + k + 1, end = top + size; from < end; from++, to++) {
          const c = re[from];
          const d = im[from];
          re[to] += a * c - b * d;
          im[to] += a * d + b * c;
        }
      }
    }
  }

  /** For a real A ≥ 0: whether Σ Aⁿ converges. */
  get converges(): boolean {
    for (let k = 0; k < this.size; k++) if (!(this.factors.re[k * this.size + k] > 0)) return false;
    return true;
  }

  /** Multiplies the row vector by (I − A)⁻¹, in place. */
  solve({ re: x, im: y }: ComplexArray): void {
    const { size } = this;
    const { re, im } = this.factors;
    for (let k = 0; k < size; k++) {
      let a = x[k];
      let b = y[k];
      let at = k;
      for (let i = 0; i < k; i++, at = (at + size) | 0) {
        a += x[i] * re[at] - y[i] * im[at];
        b += x[i] * im[at] + y[i] * re[at];
      }
      x[k] = a * re[at] - b * im[at];
      y[k] = a * im[at] + b * re[at];
    }
    for (let k = size - 2; k >= 0; k--) {
      let a = x[k];
      let b = y[k];
      for (let i = k + 1, at = i * size + k; i < size; i++, at = (at + size) | 0) {
        a += x[i] * re[at] - y[i] * im[at];
        b += x[i] * im[at] + y[i] * re[at];
      }
      x[k] = a;
      y[k] = b;
    }
  }

  solveReal(vector: Float64Array): Float64Array {
    const re = vector.slice();
    this.solve({ re, im: new Float64Array(re.length) });
    return re;
  }
}
