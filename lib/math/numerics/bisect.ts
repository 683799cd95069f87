/** Enough to pass from 1 down to the smallest double, and to its last digit. */
const MAX_HALVINGS = 1200;

/**
 * Where a condition turns true, between `low`, where it is false, and `high`, where it is true. The result is a point
 * where it holds, within the relative `tolerance` of one where it does not.
 */
export function bisect(low: number, high: number, tolerance: number, holds: (x: number) => boolean): number {
  let below = low;
  let above = high;
  for (let halvings = 0; above - below > tolerance * above; halvings++) {
    if (halvings === MAX_HALVINGS) throw new Error(`Bisection did not converge in ${MAX_HALVINGS} steps.`);
    const middle = (below + above) / 2;
    if (holds(middle)) above = middle;
    else below = middle;
  }
  return above;
}
