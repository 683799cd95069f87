import { type Complex, type ComplexArray, complexArray } from "../../numerics/complex.js";
import type { Layout } from "./layout.js";

/** This many starting hubs share each walk through the factors. More would spill out of the cache. */
const LANES = 16;

/**
 * Follows a chain from the moves of its hubs until it meets a hub again, with every outflow raised by a complex s.
 * That gives Laplace transforms: the *discounted time* x in each state solves x·(s − Q) = what enters from the hubs.
 *
 * As in factors.ts, each strongly connected part is factored by the elimination of Grassmann, Taksar and Heyman. A
 * pivot is the rate of moving on within the part plus the rate of being *lost*, which is s and all that leaves the part.
 * Complex numbers are stored as pairs, and states go by their place in the layout.
 */
export class DiscountedChain {
  private readonly hubs: number;
  /** For each link from a place k to a later place j: the rate from k to j, and the rate back. */
  private readonly rates: Record<"onwards" | "back", Float64Array>;
  private readonly leavingRates: Float64Array;
  /** The factors: those two once all before k is eliminated, the first over k's pivot. */
  private readonly onwards: Float64Array;
  private readonly back: Float64Array;
  private readonly inversePivots: Float64Array;
  private readonly times: Float64Array;

  constructor(private readonly layout: Layout) {
    const { chain, later, partStarts } = layout;
    const links = later.targets.length;
    this.hubs = partStarts[0];
    this.rates = { onwards: new Float64Array(2 * links), back: new Float64Array(2 * links) };
    this.leavingRates = new Float64Array(chain.size);
    this.onwards = new Float64Array(2 * links);
    this.back = new Float64Array(2 * links);
    this.inversePivots = new Float64Array(2 * chain.size);
    this.times = new Float64Array(2 * LANES * chain.size);
    this.eachPart((first, end) => {
      for (let from = first; from < end; from++) {
        for (let at = chain.starts[from]; at < chain.starts[from + 1]; at++) {
          const to = chain.targets[at];
          if (to < first || to >= end) this.leavingRates[from] += chain.rates[at];
          else {
            const link = later.targets.indexOf(Math.max(from, to), later.starts[Math.min(from, to)]);
            this.rates[from < to ? "onwards" : "back"][2 * link] += chain.rates[at];
          }
        }
      }
    });
  }

  /** False if, at a real s below 0, the chain lingers so long that the transforms diverge. */
  factor(s: Complex): boolean {
    const { onwards, back, inversePivots, leavingRates } = this;
    const { starts, targets, size } = this.layout.later;
    onwards.set(this.rates.onwards);
    back.set(this.rates.back);
    const loss = inversePivots.fill(0); // a place's loss is needed only until its pivot is known
    for (let k = this.hubs; k < size; k++) {
      const lossRe = loss[2 * k] + s.re + leavingRates[k];
      const lossIm = loss[2 * k + 1] + s.im;
      const end = starts[k + 1];
      let pivotRe = lossRe;
      let pivotIm = lossIm;
      for (let link = starts[k]; link < end; link++) {
        pivotRe += onwards[2 * link];
        pivotIm += onwards[2 * link + 1];
      }
      if (s.im === 0 && !(pivotRe > 0)) return false;
      const norm = pivotRe * pivotRe + pivotIm * pivotIm;
      const re = pivotRe / norm;
      const im = -pivotIm / norm;
      inversePivots[2 * k] = re;
      inversePivots[2 * k + 1] = im;
      scale(onwards, 2 * starts[k], 2 * (end - starts[k]), re, im);
      for (let link = starts[k]; link < end; link++) {
        const i = targets[link];
        addProduct(loss, i, back, link, lossRe * re - lossIm * im, lossRe * im + lossIm * re);
        // The links of k beyond i are among those of i, in the same order.
        for (let other = link + 1, shared = starts[i]; other < end; other++) {
          while (targets[shared] !== targets[other]) shared++;
          addProduct(onwards, shared, back, link, onwards[2 * other], onwards[2 * other + 1]);
          addProduct(back, shared, back, other, onwards[2 * link], onwards[2 * link + 1]);
        }
      }
    }
    return true;
  }

  /**
   * After `factor`, a row for each of the first `count` hubs: the discounted arrivals at every hub, and the
   * discounted integral of each reward.
   *
   * @param rewards a row of `kinds` numbers for each state, by the chain's own numbering.
   */
  outcomesFrom(count: number, rewards: Float64Array, kinds: number): Record<"arrivals" | "earnings", ComplexArray> {
    const { hubs, times, onwards, back, inversePivots } = this;
    const { chain, later, order } = this.layout;
    const [arrivals, earnings] = [complexArray(count * hubs), complexArray(count * kinds)];
    const lanes = Math.ceil(count / Math.ceil(count / LANES));
    const width = 2 * lanes;
    for (let firstHub = 0; firstHub < count; firstHub += lanes) {
      const used = Math.min(lanes, count - firstHub);
      const earned = new Float64Array(kinds * width);
      times.fill(0, 0, width * chain.size);
      for (let lane = 0; lane < used; lane++) {
        for (let at = chain.starts[firstHub + lane]; at < chain.starts[firstHub + lane + 1]; at++)
          times[chain.targets[at] * width + 2 * lane] += chain.rates[at];
      }
      this.eachPart((first, end) => {
        for (let k = first; k < end; k++) {
          for (let link = later.starts[k]; link < later.starts[k + 1]; link++)
            addRow(times, later.targets[link] * width, k * width, width, onwards[2 * link], onwards[2 * link + 1]);
        }
        for (let k = end - 1; k >= first; k--) {
          for (let link = later.starts[k]; link < later.starts[k + 1]; link++)
            addRow(times, k * width, later.targets[link] * width, width, back[2 * link], back[2 * link + 1]);
          scale(times, k * width, width, inversePivots[2 * k], inversePivots[2 * k + 1]);
          for (let at = chain.starts[k]; at < chain.starts[k + 1]; at++) {
            const to = chain.targets[at];
            if (to < first || to >= end) addRealRow(times, to * width, times, k * width, width, chain.rates[at]);
          }
          for (let kind = 0; kind < kinds; kind++)
            addRealRow(earned, kind * width, times, k * width, width, rewards[order[k] * kinds + kind]);
        }
      });
      for (const [result, source, columns] of [
        [arrivals, times, hubs],
        [earnings, earned, kinds],
      ] as const) {
        for (let lane = 0; lane < used; lane++) {
          for (let column = 0; column < columns; column++) {
            result.re[(firstHub + lane) * columns + column] = source[column * width + 2 * lane];
            result.im[(firstHub + lane) * columns + column] = source[column * width + 2 * lane + 1];
          }
        }
      }
    }
    return { arrivals, earnings };
  }

  /** After `factor` at 0: the mean time from each place until it leaves its part. */
  timesInPart(): Float64Array {
    const { onwards, back, inversePivots, hubs } = this;
    const { starts, targets, size } = this.layout.later;
    const times = new Float64Array(size).fill(1, hubs);
    for (let k = hubs; k < size; k++) {
      times[k] *= inversePivots[2 * k];
      for (let link = starts[k]; link < starts[k + 1]; link++) times[targets[link]] += back[2 * link] * times[k];
    }
    for (let k = size - 1; k >= hubs; k--) {
      for (let link = starts[k]; link < starts[k + 1]; link++) times[k] += onwards[2 * link] * times[targets[link]];
    }
    return times;
  }

  private eachPart(visit: (first: number, end: number) => void): void {
    const { partStarts } = this.layout;
    for (let part = 1; part < partStarts.length; part++) visit(partStarts[part - 1], partStarts[part]);
  }
}

/** target[to] += source[from]·(re + i·im), where places count pairs. */
function addProduct(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  re: number,
  im: number,
): void {
  target[2 * to] += source[2 * from] * re - source[2 * from + 1] * im;
  target[2 * to + 1] += source[2 * from] * im + source[2 * from + 1] * re;
}

function addRow(rows: Float64Array, to: number, from: number, width: number, re: number, im: number): void {
  for (let at = to, other = from, end = to + width; at < end; at = (at + 2) | 0, other = (other + 2) | 0) {
    const a = rows[other];
    const b = rows[other | 1];
    rows[at] += a * re - b * im;
    rows[at | 1] += a * im + b * re;
  }
}

function addRealRow(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  width: number,
  factor: number,
): void {
  for (let at = to, other = from, end = to + width; at < end; at = (at + 2) | 0, other = (other + 2) | 0) {
    target[at] += factor * source[other];
    target[at | 1] += factor * source[other | 1];
  }
}

function scale(rows: Float64Array, from: number, width: number, re: number, im: number): void {
  for (let at = from, end = from + width; at < end; at = (at + 2) | 0) {
    const a = rows[at];
    const b = rows[at | 1];
    rows[at] = a * re - b * im;
    rows[at | 1] = a * im + b * re;
  }
}
