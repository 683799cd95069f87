/** A bin is far narrower than any interval that a run reaches, and 64 batches still take only 5 MB. */
const BINS_PER_OCTAVE = 256;
const OCTAVES = 40;
const BINS = BINS_PER_OCTAVE * OCTAVES;

/** Weights of positive values in bins 0.27% wide, over six decades either side of a typical value. */
export class Histogram {
  private weights?: Float64Array;

  constructor(private readonly typical: number) {}

  add(value: number, weight: number): void {
    this.bins()[Math.floor(this.positionOf(value))] += weight;
  }

  absorb(other: Histogram): void {
    if (!other.weights) return;
    const weights = this.bins();
    for (let bin = 0; bin < BINS; bin++) weights[bin] += other.weights[bin];
  }

  /** The weight of the values up to `value`. */
  weightUpTo(value: number): number {
    const weights = this.bins();
    const position = this.positionOf(value);
    const last = Math.floor(position);
    let weight = weights[last] * (position - last);
    for (let bin = 0; bin < last; bin++) weight += weights[bin];
    return weight;
  }

  /** The inverse of {@link weightUpTo}: 0 for no weight, and infinite for more than there is. */
  valueAt(weight: number): number {
    if (weight <= 0) return 0;
    const weights = this.bins();
    let missing = weight;
    for (let bin = 0; bin < BINS; bin++) {
      if (weights[bin] >= missing) {
        return this.valueAtPosition(bin + missing / weights[bin]);
      }
      missing -= weights[bin];
    }
    return Infinity;
  }

  /** The least and the greatest value, to within a bin. */
  extremes(): [least: number, most: number] {
    const weights = this.bins();
    return [this.valueAtPosition(weights.findIndex(Boolean) + 1), this.valueAtPosition(weights.findLastIndex(Boolean))];
  }

  private valueAtPosition(position: number): number {
    return this.typical * 2 ** (position / BINS_PER_OCTAVE - OCTAVES / 2);
  }

  private bins(): Float64Array {
    this.weights ??= new Float64Array(BINS);
    return this.weights;
  }

  private positionOf(value: number): number {
    const position = (Math.log2(value / this.typical) + OCTAVES / 2) * BINS_PER_OCTAVE;
    return Math.min(Math.max(position, 0), BINS - 1);
  }
}
