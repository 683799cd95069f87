import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { product } from "../../../dist/math/numerics/product.js";

test("a product has the very bits of the plain triple loop, at every shape", () => {
  const size = fc.integer({ min: 1, max: 21 });
  const property = fc.property(size, fc.oneof(size, fc.constant(300)), size, (rows, inner, columns) => {
    const a = Float64Array.from({ length: rows * inner }, (_, at) => Math.sin(at + 1));
    const b = Float64Array.from({ length: inner * columns }, (_, at) => Math.cos(3 * at));
    const plain = new Float64Array(rows * columns);
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++)
        for (let k = 0; k < inner; k++) plain[i * columns + j] += a[i * inner + k] * b[k * columns + j];
    assert.deepEqual(product(a, b, inner), plain);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
