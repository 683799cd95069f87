import type { Allocator } from "../../math/kernels/workspace.js";
import { complexArray, complexQuotient, exp, expm1, scaled } from "../../math/numerics/complex.js";
import { product, RepeatedProduct } from "../../math/numerics/product.js";
import type { Contour } from "./contour.js";

/**
 * The sums that lead from coefficients to values on the contour, and back. *Coefficients* have a row for each
 * shortfall k. *Values* have a real and an imaginary row for each node z. Both have a column for each between state.
 */
export class CircleSums {
  private readonly toValues: RepeatedProduct;
  private readonly toCoefficients: RepeatedProduct;
  /** The weights of Cauchy's formulas for a value and a slope at z = 1. */
  private readonly cauchy: Record<"value" | "slope", Float64Array>;
  private readonly rows: number;

  constructor(
    lend: Allocator,
    { nodes, shortfalls: { at, weights } }: Contour,
    private readonly count: number,
  ) {
    const rows = 2 * nodes.length;
    this.rows = rows;
    this.toValues = new RepeatedProduct(lend, rows, at.length, count);
    this.toCoefficients = new RepeatedProduct(lend, at.length, rows, count);
    this.cauchy = { value: new Float64Array(rows), slope: new Float64Array(rows) };
    const [toValues, toCoefficients] = [this.toValues.left, this.toCoefficients.left];
    const gaps = at.map((k, i) => k - (at[i - 1] ?? 0));
    const distinctGaps = [...new Set(gaps)];
    const gapIndex = Int32Array.from(gaps, (gap) => distinctGaps.indexOf(gap));
    const { re: stepsRe, im: stepsIm } = complexArray(distinctGaps.length);
    for (const [j, { log, weight }] of nodes.entries()) {
      // z^(−k) − 1 follows from the one before, as (1 + a)(1 + b) − 1 = a + b + ab, which does not cancel near z = 1.
      for (const [i, gap] of distinctGaps.entries()) ({ re: stepsRe[i], im: stepsIm[i] } = expm1(scaled(log, -gap)));
      let re = 0;
      let im = 0;
      for (let i = 0; i < at.length; i++) {
        const stepRe = stepsRe[gapIndex[i]];
        const stepIm = stepsIm[gapIndex[i]];
        const nextRe = re + stepRe + (re * stepRe - im * stepIm);
        im += stepIm + (re * stepIm + im * stepRe);
        re = nextRe;
        const rise = weight / ((1 + re) * (1 + re) + im * im);
        toValues[2 * j * at.length + i] = -weights[i] * re;
        toValues[(2 * j + 1) * at.length + i] = -weights[i] * im;
        toCoefficients[i * rows + 2 * j] = rise * (1 + re);
        toCoefficients[i * rows + 2 * j + 1] = rise * im;
      }
      const first = complexQuotient(scaled(exp(log), weight), expm1(log));
      const second = complexQuotient(first, expm1(log));
      this.cauchy.value.set([first.re, -first.im], 2 * j);
      this.cauchy.slope.set([second.re, -second.im], 2 * j);
    }
  }

  /** Σ M_k·(1 − z^(−k)), and a constant row if there is one. The next call overwrites it. */
  valuesOf(coefficients: Float64Array, constant?: Float64Array): Float64Array {
    const { count } = this;
    this.toValues.right.set(coefficients);
    const values = this.toValues.compute();
    for (let row = 0; constant && row < values.length; row += 2 * count)
      for (let n = 0; n < count; n++) values[row + n] += constant[n];
    return values;
  }

  /** The coefficients of z^(−k) in a function. The next call overwrites them. */
  coefficientsOf(values: Float64Array): Float64Array {
    this.toCoefficients.right.set(values);
    return this.toCoefficients.compute();
  }

  /** The value or the slope at z = 1 of the part of a function that has no negative powers. */
  atOne(what: "value" | "slope", values: Float64Array): Float64Array {
    return product(this.cauchy[what], values, this.rows);
  }

  /** What one rounding of every value may do to that slope. On a small circle its terms are far larger than their sum. */
  slopeRounding(values: Float64Array): Float64Array {
    const terms = product(this.cauchy.slope.map(Math.abs), values.map(Math.abs), this.rows);
    return terms.map((size) => Number.EPSILON * size);
  }
}
