import assert from "node:assert/strict";
import { test } from "node:test";
import { Histogram } from "../../dist/coupled/simulation/histogram.js";

test("a value falls into the bin that its logarithm names", () => {
  for (let i = 1; i < 3000; i++) {
    const value = 3 * 2 ** (19 * Math.sin(i));
    const histogram = new Histogram(3);
    histogram.add(value, 1);
    const [end, start] = histogram.extremes();
    assert.ok(start <= value && value < end && end / start < 1.003, `${value} is not in ${start} … ${end}`);
  }
});
