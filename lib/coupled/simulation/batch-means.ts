import { total } from "../../math/markov/dense.js";
import { type Estimate, studentT } from "../../math/numerics/statistics.js";
import { Batch, type Sum } from "./batch.js";

/** A run is cut into 32 to 64 batches, of which the first eighth are warm-up. */
export const FEWEST_BATCHES = 32;

/** Estimates from the batches of one run. Long batches are nearly independent, though the events within are not. */
export class BatchMeans {
  readonly batches: readonly Batch[];
  /** The simulated time that was discarded. */
  readonly warmUp: number;

  constructor(
    all: readonly Batch[],
    private readonly typicalLatency: number,
  ) {
    const discarded = Math.floor(all.length / 8);
    this.batches = all.slice(discarded);
    this.warmUp = total(all.slice(0, discarded).map(({ sums }) => sums.time));
  }

  sum(name: Sum): number {
    return total(this.batches.map(({ sums }) => sums[name]));
  }

  /** scale · Σ numerator / Σ denominator, which cannot pass `most`. */
  ratio(numerator: Sum, denominator: Sum, scale = 1, most = Infinity): Estimate {
    const { mean, error } = this.ratioOf(({ sums }) => sums[numerator], denominator);
    const margin = this.margin(error);
    return {
      mean: scale * mean,
      low: Math.max(0, scale * (mean - margin)),
      high: Math.min(most, scale * (mean + margin)),
    };
  }

  /** Woodruff's interval: that of the share of latencies below the quantile, mapped back to latencies. */
  latencyQuantiles(shares: readonly number[]): Estimate[] {
    const { latencies, sums } = this.batches.reduce((all, batch) => all.absorb(batch), new Batch(this.typicalLatency));
    return shares.map((share) => {
      const mean = latencies.valueAt(share * sums.packages);
      const margin = this.margin(this.ratioOf((batch) => batch.latencies.weightUpTo(mean), "packages").error);
      const [low, high] = [share - margin, share + margin].map((edge) => latencies.valueAt(edge * sums.packages));
      return { mean, low, high };
    });
  }

  /**
   * Whether a batch is long beside the memory of a quantity. The variance of its batch means, over its own, is about
   * 2τ/length for a correlation time τ, and we ask for 1/20. A quantity that never moved does not pass.
   */
  forgets(values: Sum, squares: Sum, weights: Sum): boolean {
    const { mean, error } = this.ratioOf(({ sums }) => sums[values], weights);
    const variance = this.sum(squares) / this.sum(weights) - mean * mean;
    return variance > 1e-12 * mean * mean && error * error * this.batches.length < variance / 20;
  }

  private margin(error: number): number {
    // Too few batches say nothing about the error.
    return this.batches.length < FEWEST_BATCHES / 2 ? Infinity : studentT(this.batches.length - 1) * error;
  }

  /** The ratio estimator and its standard error. */
  private ratioOf(numerator: (batch: Batch) => number, denominator: Sum): { mean: number; error: number } {
    const count = this.batches.length;
    const values = this.batches.map(numerator);
    const weight = this.sum(denominator);
    const mean = total(values) / weight;
    const squares = this.batches.map(({ sums }, i) => ((values[i] - mean * sums[denominator]) / weight) ** 2);
    return { mean, error: Math.sqrt((total(squares) * count) / (count - 1)) };
  }
}
