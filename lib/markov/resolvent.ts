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

  /** The row vector times (I − A)⁻¹. */
  solve(vector: ComplexArray): ComplexArray {
    const { size } = this;
    const { re, im } = this.factors;
    const [x, y] = [vector.re.slice(), vector.im.slice()];
    const spread = (k: number, from: number, to: number): void => {
      const a = x[k];
      const b = y[k];
      for (let j = from, at = k * size + from; j < to; j++, at++) {
        x[j] += a * re[at] - b * im[at];
        y[j] += a * im[at] + b * re[at];
      }
    };
    for (let k = 0, at = 0; k < size; k++, at += size + 1) {
      const a = x[k];
      x[k] = a * re[at] - y[k] * im[at];
      y[k] = a * im[at] + y[k] * re[at];
      spread(k, k + 1, size);
    }
    for (let k = size - 1; k > 0; k--) spread(k, 0, k);
    return { re: x, im: y };
  }

  solveReal(vector: Float64Array): Float64Array {
    return this.solve({ re: vector, im: new Float64Array(vector.length) }).re;
  }
}
