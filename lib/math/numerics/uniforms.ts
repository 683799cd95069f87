import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { addressOf, type Workspace } from "../kernels/workspace.js";

/** So many fit the first-level cache. */
const DRAWN_AT_ONCE = 1024;

/** The arrays that `Uniforms` needs in a workspace. */
export const UNIFORM_ARRAYS = { generator: { integers: 4 }, uniforms: DRAWN_AT_ONCE };

/** A seeded stream of random numbers in [0, 1), drawn ahead by a kernel. */
export class Uniforms {
  private readonly values: Float64Array;
  /** An array's `byteOffset` is slow to read. */
  private readonly address: number;
  private used = DRAWN_AT_ONCE;

  constructor(
    private readonly arrays: Workspace<typeof UNIFORM_ARRAYS>,
    seed: number,
  ) {
    const generator = xoroshiro128plus(seed);
    generator.jump(); // nearby seeds begin alike
    const [firstHigh, firstLow, secondHigh, secondLow] = generator.getState();
    arrays.generator.set([firstLow, firstHigh, secondLow, secondHigh]);
    this.values = arrays.uniforms;
    this.address = arrays.uniforms.byteOffset;
  }

  next(): number {
    if (this.used === DRAWN_AT_ONCE) this.refill();
    return this.values[this.used++];
  }

  /** The address of the next few, for a kernel. */
  take(count: number): number {
    if (this.used + count > DRAWN_AT_ONCE) this.refill();
    this.used += count;
    return this.address + 8 * (this.used - count);
  }

  private refill(): void {
    const { kernels, generator, uniforms } = this.arrays;
    uniforms.copyWithin(0, this.used);
    kernels.drawUniforms(generator.byteOffset, addressOf(uniforms, DRAWN_AT_ONCE - this.used), this.used);
    this.used = 0;
  }
}
