export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A vector, or a matrix row after row. */
export interface ComplexArray {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** 256 kB: many small arrays to a slab, and little waste when one of them outlives the rest. */
const SLAB_LENGTH = 2 ** 15;
let slab = new Float64Array(0);
let used = 0;

/** Zeros. Small ones are cut from a slab, since a buffer of their own costs more than the arithmetic on it. */
export function complexArray(length: number): ComplexArray {
  if (used + 2 * length > slab.length) [slab, used] = [new Float64Array(Math.max(SLAB_LENGTH, 2 * length)), 0];
  used += 2 * length;
  return { re: slab.subarray(used - 2 * length, used - length), im: slab.subarray(used - length, used) };
}

export function complexProduct(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function complexQuotient(a: Complex, b: Complex): Complex {
  const norm = b.re * b.re + b.im * b.im;
  return { re: (a.re * b.re + a.im * b.im) / norm, im: (a.im * b.re - a.re * b.im) / norm };
}

export function scaled({ re, im }: Complex, factor: number): Complex {
  return { re: re * factor, im: im * factor };
}

export function exp({ re, im }: Complex): Complex {
  return { re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) };
}

/** e^z − 1, without cancellation near 0. */
export function expm1({ re, im }: Complex): Complex {
  const [growth, sine] = [Math.expm1(re), Math.sin(im / 2)];
  return { re: growth - 2 * sine * sine * (1 + growth), im: (1 + growth) * Math.sin(im) };
}

/** Adds factor·source to the target. */
export function addScaled(target: ComplexArray, { re, im }: Complex, source: ComplexArray): void {
  for (let i = 0; i < target.re.length; i++) {
    target.re[i] += re * source.re[i] - im * source.im[i];
    target.im[i] += re * source.im[i] + im * source.re[i];
  }
}

/** Writes the row vector times a square matrix into `result`. */
export function vectorTimes(vector: ComplexArray, { re, im }: ComplexArray, result: ComplexArray): void {
  const [x, y] = [vector.re, vector.im];
  const size = x.length;
  for (let j = 0; j < size; j++) {
    let sumRe = 0;
    let sumIm = 0;
    for (let i = 0, at = j; i < size; i++, at = (at + size) | 0) {
      sumRe += x[i] * re[at] - y[i] * im[at];
      sumIm += x[i] * im[at] + y[i] * re[at];
    }
    result.re[j] = sumRe;
    result.im[j] = sumIm;
  }
}

/** A copy of `many` columns, from `first` on, of a matrix that is `width` wide. */
export function columnsOf({ re, im }: ComplexArray, width: number, first: number, many: number): ComplexArray {
  const part = complexArray((re.length / width) * many);
  for (let row = first, to = 0; row < re.length; row += width) {
    for (let from = row; from < row + many; from++, to++) {
      part.re[to] = re[from];
      part.im[to] = im[from];
    }
  }
  return part;
}
