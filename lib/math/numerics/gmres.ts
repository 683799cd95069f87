import { dot } from "../markov/dense.js";

/**
 * Solves apply(x) = right by GMRES (Saad and Schultz, 1986, SIAM J. Sci. Stat. Comput. 7, 856–869), without restarts. It stops at a residual of `tolerance` times
 * the right side, or where rounding stops it a little short of that.
 *
 * @returns nothing if that takes more than `maxSteps`.
 */
export function gmres(
  apply: (x: Float64Array) => Float64Array,
  right: Float64Array,
  tolerance: number,
  maxSteps: number,
): Float64Array | undefined {
  const length = Math.sqrt(dot(right, right));
  const basis: Float64Array[] = [right.map((value) => value / length)];
  const columns: number[][] = [];
  const rotations: [cosine: number, sine: number][] = [];
  const residuals = [length];
  for (let step = 0; step < maxSteps; step++) {
    const next = apply(basis[step]);
    const column = basis.map((vector) => {
      const overlap = dot(next, vector);
      for (let i = 0; i < next.length; i++) next[i] -= overlap * vector[i];
      return overlap;
    });
    const rest = Math.sqrt(dot(next, next));
    for (let i = 0; i < next.length; i++) next[i] /= rest;
    basis.push(next);

    for (const [i, [cosine, sine]] of rotations.entries()) {
      [column[i], column[i + 1]] = [
        cosine * column[i] + sine * column[i + 1],
        cosine * column[i + 1] - sine * column[i],
      ];
    }
    const diagonal = Math.hypot(column[step], rest);
    const [cosine, sine] = [column[step] / diagonal, rest / diagonal];
    rotations.push([cosine, sine]);
    columns.push(column.with(step, diagonal));
    residuals.push(-sine * residuals[step]);
    residuals[step] *= cosine;

    const left = Math.abs(residuals[step + 1]) / length;
    if (Number.isNaN(left)) return undefined;
    if (left > tolerance && !(left < 1000 * tolerance && sine > 0.95)) continue;
    const x = new Float64Array(right.length);
    for (let j = step; j >= 0; j--) {
      const weight = residuals[j] / columns[j][j];
      for (let i = 0; i < j; i++) residuals[i] -= weight * columns[j][i];
      const vector = basis[j];
      for (let i = 0; i < x.length; i++) x[i] += weight * vector[i];
    }
    return x;
  }
  return undefined;
}
