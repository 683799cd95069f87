export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A vector, or a matrix row after row. */
export interface ComplexArray {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function complexArray(length: number): ComplexArray {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

export function times(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function over(a: Complex, b: Complex): Complex {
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

/** The row vector times a square matrix. */
export function vectorTimes(vector: ComplexArray, { re, im }: ComplexArray): ComplexArray {
  const size = vector.re.length;
  const product = complexArray(size);
  const [sumRe, sumIm] = [product.re, product.im];
  for (let i = 0, at = 0; i < size; i++) {
    const a = vector.re[i];
    const b = vector.im[i];
    for (let j = 0; j < size; j++, at++) {
      sumRe[j] += a * re[at] - b * im[at];
      sumIm[j] += a * im[at] + b * re[at];
    }
  }
  return product;
}
