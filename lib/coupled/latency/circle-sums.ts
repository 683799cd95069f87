import { complexQuotient, exp, expm1, scaled } from "../../math/numerics/complex.js";
import { product } from "../../math/numerics/product.js";
import type { Contour } from "./contour.js";

/**
 * The sums that lead from coefficients to values on the contour, and back. *Coefficients* have a row for each
 * shortfall k. *Values* have a real and an imaginary row for each node z. Both have a column for each between state.
 */
export class CircleSums {
  private readonly toValues: Float64Array;
  private readonly toCoefficients: Float64Array;
  /** The weights of Cauchy's formulas for a value and a slope at z = 1. */
  private readonly cauchy: Record<"value" | "slope", Float64Array>;
  private readonly shortfallCount: number;
  private readonly rows: number;

  constructor({ nodes, shortfalls: { at, weights } }: Contour) {
    const rows = 2 * nodes.length;
    [this.rows, this.shortfallCount] = [rows, at.length];
    this.toValues = new Float64Array(rows * at.length);
    this.toCoefficients = new Float64Array(rows * at.length);
    this.cauchy = { value: new Float64Array(rows), slope: new Float64Array(rows) };
    for (const [j, { log, weight }] of nodes.entries()) {
      for (let i = 0; i < at.length; i++) {
        const fall = expm1(scaled(log, -at[i]));
        const rise = complexQuotient({ re: weight, im: 0 }, { re: 1 + fall.re, im: fall.im });
        this.toValues[2 * j * at.length + i] = -weights[i] * fall.re;
        this.toValues[(2 * j + 1) * at.length + i] = -weights[i] * fall.im;
        this.toCoefficients[i * rows + 2 * j] = rise.re;
        this.toCoefficients[i * rows + 2 * j + 1] = -rise.im;
      }
      const first = complexQuotient(scaled(exp(log), weight), expm1(log));
      const second = complexQuotient(first, expm1(log));
      this.cauchy.value.set([first.re, -first.im], 2 * j);
      this.cauchy.slope.set([second.re, -second.im], 2 * j);
    }
  }

  /** Σ M_k·(1 − z^(−k)). */
  valuesOf(coefficients: Float64Array): Float64Array {
    return product(this.toValues, coefficients, this.shortfallCount);
  }

  /** The coefficients of z^(−k) in a function. */
  coefficientsOf(values: Float64Array): Float64Array {
    return product(this.toCoefficients, values, this.rows);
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
