import type { Workspace } from "../../math/kernels/workspace.js";

/** A bin is far narrower than any interval that a run reaches, and 64 batches still take only 5 MB. */
const BINS_PER_OCTAVE = 256;
const OCTAVES = 40;
const BINS = BINS_PER_OCTAVE * OCTAVES;

const BIN_AT_STEP = Int32Array.from({ length: 512 }, (_, step) => BINS_PER_OCTAVE * Math.log2(1 + step / 512));

/** The arrays that `Tallies` needs in a workspace. See the kernel `tallySpread`. */
export const TALLY_ARRAYS = {
  bins: BINS,
  binAtStep: BIN_AT_STEP,
  stepEnds: Float64Array.from(BIN_AT_STEP, (bin) => 2 ** ((bin + 1) / BINS_PER_OCTAVE)),
  tables: { integers: 5 },
};

/** A histogram while it is filled. */
export class Tallies {
  private readonly tables: number;

  constructor(
    private readonly arrays: Workspace<typeof TALLY_ARRAYS>,
    private readonly typical: number,
  ) {
    const { tables, bins, binAtStep, stepEnds } = arrays;
    tables.set([bins.byteOffset, binAtStep.byteOffset, stepEnds.byteOffset, OCTAVES, BINS_PER_OCTAVE]);
    this.tables = tables.byteOffset;
  }

  /**
   * Adds the weight `first` at `least`, and `spread` over the `span` above it. That is cut into `count` even parts, and
   * the shares at the address `shifts` pick a value in each.
   */
  add(least: number, first: number, span: number, spread: number, count: number, shifts: number): void {
    const { tables, typical } = this;
    this.arrays.kernels.tallySpread(
      tables,
      least / typical,
      first,
      span / count / typical,
      shifts,
      count,
      spread / count,
    );
  }

  /** All that was added since the last call. */
  take(): Histogram {
    const histogram = new Histogram(this.typical, this.arrays.bins.slice());
    this.arrays.bins.fill(0);
    return histogram;
  }
}

/** Weights of positive values in bins 0.27% wide, over six decades either side of a typical value. */
export class Histogram {
  constructor(
    private readonly typical: number,
    private readonly weights = new Float64Array(BINS),
  ) {}

  absorb(other: Histogram): void {
    for (let bin = 0; bin < BINS; bin++) this.weights[bin] += other.weights[bin];
  }

  /** The weight of the values up to `value`. */
  weightUpTo(value: number): number {
    const { weights } = this;
    const position = this.positionOf(value);
    const last = Math.floor(position);
    let weight = weights[last] * (position - last);
    for (let bin = 0; bin < last; bin++) weight += weights[bin];
    return weight;
  }

  /** The inverse of {@link weightUpTo}: 0 for no weight, and infinite for more than there is. */
  valueAt(weight: number): number {
    if (weight <= 0) return 0;
    const { weights } = this;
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
    const { weights } = this;
    return [this.valueAtPosition(weights.findIndex(Boolean) + 1), this.valueAtPosition(weights.findLastIndex(Boolean))];
  }

  private valueAtPosition(position: number): number {
    return this.typical * 2 ** (position / BINS_PER_OCTAVE - OCTAVES / 2);
  }

  private positionOf(value: number): number {
    const position = (Math.log2(value / this.typical) + OCTAVES / 2) * BINS_PER_OCTAVE;
    return Math.min(Math.max(position, 0), BINS - 1);
  }
}
