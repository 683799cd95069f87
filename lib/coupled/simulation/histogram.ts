/** A bin is far narrower than any interval that a run reaches, and 64 batches still take only 5 MB. */
const BINS_PER_OCTAVE = 256;
const OCTAVES = 40;
const BINS = BINS_PER_OCTAVE * OCTAVES;

/** The bin at each of 512 even steps through an octave, and where that bin ends. A step is narrower than any bin. */
const BIN_AT_STEP = Uint8Array.from({ length: 512 }, (_, step) => BINS_PER_OCTAVE * Math.log2(1 + step / 512));
const STEP_ENDS = Float64Array.from(BIN_AT_STEP, (bin) => 2 ** ((bin + 1) / BINS_PER_OCTAVE));
const OCTAVE_STARTS = Float64Array.from({ length: OCTAVES }, (_, octave) => 2 ** (octave - OCTAVES / 2));
const BITS = new DataView(new ArrayBuffer(8));

/** The whole part of a position, from the bits of a double: a logarithm would take a third of a simulation's time. */
function binOf(ratio: number): number {
  BITS.setFloat64(0, ratio);
  const high = BITS.getInt32(0);
  const octave = (high >> 20) - 1023 + OCTAVES / 2;
  if (octave < 0) return 0;
  if (octave >= OCTAVES) return BINS - 1;
  const step = (high >> 11) & 511;
  return octave * BINS_PER_OCTAVE + BIN_AT_STEP[step] + Number(ratio >= STEP_ENDS[step] * OCTAVE_STARTS[octave]);
}

/** Weights of positive values in bins 0.27% wide, over six decades either side of a typical value. */
export class Histogram {
  private weights?: Float64Array;

  constructor(private readonly typical: number) {}

  add(value: number, weight: number): void {
    this.bins()[binOf(value / this.typical)] += weight;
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
