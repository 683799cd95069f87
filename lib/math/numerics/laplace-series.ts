import { workspace } from "../kernels/workspace.js";
import { type Complex, type ComplexArray, complexProduct, complexQuotient } from "./complex.js";
import { product, RepeatedProduct } from "./product.js";

/** Usual rounds need some 40 terms. Past 384, summing the series costs about as much as a sample. */
const FEWEST_SAMPLES = 48;
const MOST_SAMPLES = 384;

/** The series is summed at this many points at once, so that they share each load of its terms. */
const POINTS_AT_ONCE = 16;

/** Terms below this are rounding. The transforms are of probabilities, or of times in units of their largest. */
const NEGLIGIBLE = 1e-14;

/**
 * Laplace transforms as a power series in w = (a − s)/(a + s), which maps the right half-plane onto the unit disc.
 * One set of samples on the imaginary axis then serves every s, and so every load and batch size. The
 * map is that of Weeks (1966), J. ACM 13, 419–429.
 */
export class LaplaceSeries {
  /** The powers of w at some points, times the coefficients. */
  private readonly sums: RepeatedProduct;

  /** @param coefficients term after term. */
  private constructor(
    private readonly scale: number,
    coefficients: Float64Array,
    private readonly terms: number,
  ) {
    this.sums = new RepeatedProduct(workspace, 2 * POINTS_AT_ONCE, terms, coefficients.length / terms);
    this.sums.right.set(coefficients);
  }

  /** Doubles the samples until the last terms vanish. Nothing if they do not. */
  static of(sample: (s: Complex) => ComplexArray, scale: number): LaplaceSeries | undefined {
    let samples: ComplexArray[] = [];
    const atInfinity = sample({ re: 0, im: scale / Number.EPSILON ** 2 }).re;
    for (let count = FEWEST_SAMPLES; count <= MOST_SAMPLES; count *= 2) {
      const known = samples;
      samples = Array.from(
        { length: count / 2 },
        (_, j) => known[j / 2] ?? sample({ re: 0, im: scale * Math.tan((Math.PI * j) / count) }),
      );
      const length = samples[0].re.length;
      const values = new Float64Array(count * length);
      for (const [j, { re, im }] of samples.entries()) {
        values.set(re, 2 * j * length);
        values.set(im, (2 * j + 1) * length);
      }
      values.set(atInfinity, length); // the sample at 0 is real, which leaves its second row free
      // The samples on the lower half of the circle are the conjugates of these.
      const fourier = (firstTerm: number): Float64Array =>
        Float64Array.from({ length: (count - firstTerm) * count }, (_, at) => {
          const [k, j] = [firstTerm + Math.floor(at / count), (at % count) >> 1];
          if (at % count === 1) return (k % 2 === 0 ? 1 : -1) / count;
          const angle = (2 * Math.PI * ((j * k) % count)) / count;
          return ((j === 0 ? 1 : 2) * (at % 2 === 0 ? Math.cos(angle) : -Math.sin(angle))) / count;
        });
      if (product(fourier(count - 4), values, count).some((term) => Math.abs(term) > NEGLIGIBLE)) continue;
      const coefficients = product(fourier(0), values, count);
      const terms = Math.min(
        count,
        4 + Math.ceil(coefficients.findLastIndex((term) => Math.abs(term) > NEGLIGIBLE / 10) / length),
      );
      return new LaplaceSeries(scale, coefficients.subarray(0, terms * length), terms);
    }
    return undefined;
  }

  /** What `use` makes of the transforms at each point. It may overwrite them, and must not keep them. */
  at<T>(points: readonly Complex[], use: (s: Complex, values: ComplexArray) => T): T[] {
    const { scale, terms, sums } = this;
    const length = sums.right.length / terms;
    const results: T[] = [];
    while (results.length < points.length) {
      const some = points.slice(results.length, results.length + POINTS_AT_ONCE);
      for (const [i, s] of some.entries()) {
        const w = complexQuotient({ re: scale - s.re, im: -s.im }, { re: scale + s.re, im: s.im });
        for (let k = 0, power: Complex = { re: 1, im: 0 }; k < terms; k++, power = complexProduct(power, w)) {
          sums.left[2 * i * terms + k] = power.re;
          sums.left[(2 * i + 1) * terms + k] = power.im;
        }
      }
      const values = sums.compute(2 * some.length);
      const part = (row: number): Float64Array => values.subarray(row * length, (row + 1) * length);
      results.push(...some.map((s, i) => use(s, { re: part(2 * i), im: part(2 * i + 1) })));
    }
    return results;
  }
}
