// biome-ignore lint/style/useImportType: AssemblyScript has no such import
import { Doubles, Integers } from "./arrays";

/**
 * Numbers in [0, 1) from xoroshiro128+ (Blackman and Vigna, 2021, ACM Trans. Math. Softw. 47, 36). Each takes 26 bits
 * from one output and 27 from the next, as pure-rand does, so a seed keeps its path.
 *
 * @param state the generator's two words of 64 bits.
 */
export function drawUniforms(state: usize, uniforms: Doubles, count: i32): void {
  let first = load<u64>(state);
  let second = load<u64>(state, 8);
  for (let i = 0; i < count; i++) {
    const high = (first + second) & 0x3ffffff;
    second ^= first;
    first = rotl(first, 24) ^ second ^ (second << 16);
    second = rotl(second, 37);
    const low = (first + second) & 0x7ffffff;
    second ^= first;
    first = rotl(first, 24) ^ second ^ (second << 16);
    second = rotl(second, 37);
    uniforms[i] = (((high << 27) | low) as i64 as f64) / 9007199254740992.0;
  }
  store<u64>(state, first);
  store<u64>(state, second, 8);
}

/** The tables of a histogram, as `../../../coupled/simulation/histogram.ts` makes them. */
@unmanaged
class Bins {
  weights: Doubles;
  /** The bin at each of 512 even steps through an octave. A step is narrower than any bin. */
  binAtStep: Integers;
  /** Where that bin ends, in the octave from 1 to 2. */
  stepEnds: Doubles;
  octaves: i32;
  perOctave: i32;

  private constructor() {}
}

/** Adds `first` at the value `least`, and `each` at `least` + `stride`·(i + shifts[i]) for every i below `count`. */
export function tallySpread(
  bins: Bins,
  least: f64,
  first: f64,
  stride: f64,
  shifts: Doubles,
  count: i32,
  each: f64,
): void {
  const weights = bins.weights;
  const binAtStep = bins.binAtStep;
  const stepEnds = bins.stepEnds;
  const perOctave = bins.perOctave;
  const lowestExponent = 1023 - (bins.octaves >> 1);
  const lastBin = bins.octaves * perOctave - 1;
  for (let i = -1, start = 0.0; i < count; i++) {
    // The bin is read from the value's bits, as a logarithm takes ten times as long.
    const bits = reinterpret<i64>(i < 0 ? least : least + stride * (start++ + shifts[i]));
    const step = ((bits >> 43) as i32) & 511;
    const isPastEnd = ((bits & 0xfffffffffffff) | 0x3ff0000000000000) >= load<i64>(stepEnds.at(step));
    const octave = ((bits >> 52) as i32) - lowestExponent;
    const bin = max(0, min(octave * perOctave + binAtStep[step] + (isPastEnd as i32), lastBin));
    weights[bin] = weights[bin] + (i < 0 ? first : each);
  }
}
