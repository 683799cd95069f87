import assert from "node:assert/strict";
import { test } from "node:test";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { TALLY_ARRAYS, Tallies } from "../../dist/coupled/simulation/histogram.js";
import { workspace } from "../../dist/math/kernels/workspace.js";
import { UNIFORM_ARRAYS, Uniforms } from "../../dist/math/numerics/uniforms.js";

test("a value falls into the bin that its logarithm names", () => {
  const tallies = new Tallies(workspace(TALLY_ARRAYS), 3);
  for (let i = 1; i < 3000; i++) {
    const value = 3 * 2 ** (19 * Math.sin(i));
    tallies.add(value, 1, 0, 0, 0, 0);
    const [end, start] = tallies.take().extremes();
    assert.ok(start <= value && value < end && end / start < 1.003, `${value} is not in ${start} … ${end}`);
  }
});

test("a spread weight goes to one value in each part of its span", () => {
  const arrays = workspace({ ...TALLY_ARRAYS, shifts: Float64Array.of(0.5, 0.1, 0.9) });
  const tallies = new Tallies(arrays, 3);
  tallies.add(10, 1, 30, 6, 3, arrays.shifts.byteOffset);
  const histogram = tallies.take();
  const weights = [9.9, 10.1, 14.8, 15.2, 20.8, 21.2, 38.8, 39.2].map((value) => histogram.weightUpTo(value));
  assert.deepEqual(weights, [0, 1, 1, 3, 3, 5, 5, 7]);
});

test("the kernel draws what pure-rand draws, one by one or many at once", () => {
  for (const seed of [0, 1, 2 ** 32 - 1]) {
    const arrays = workspace(UNIFORM_ARRAYS);
    const uniforms = new Uniforms(arrays, seed);
    const generator = xoroshiro128plus(seed);
    generator.jump();
    for (let i = 0; i < 1000; i++) {
      const count = i % 16;
      const drawn = [uniforms.next()];
      drawn.push(...new Float64Array(arrays.uniforms.buffer, uniforms.take(count), count));
      assert.deepEqual(
        drawn,
        drawn.map(() => uniformFloat64(generator)),
      );
    }
  }
});
