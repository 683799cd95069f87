import assert from "node:assert/strict";
import { test } from "node:test";
import { meanTimesToFirst } from "../../dist/math/markov/gth.js";
import { assertClose } from "../helpers.js";

const matrix = (...rows) => rows.map((row) => Float64Array.from(row));

test("the mean times to the first state solve the first-step equations", () => {
  const rates = [
    [0, 1, 2, 3],
    [0.5, 0, 4, 1],
    [0, 3, 0, 7],
    [1e-3, 2, 5, 0],
  ];
  const times = meanTimesToFirst(matrix(...rates));
  assert.equal(times[0], 0);
  for (const from of [1, 2, 3]) {
    const outflow = rates[from].reduce((sum, rate) => sum + rate);
    const afterStep = rates[from].reduce((sum, rate, to) => sum + rate * times[to], 0);
    assertClose(times[from], (1 + afterStep) / outflow, 1e-14);
  }
});

test("the mean time is infinite where the first state is out of reach", () => {
  assert.deepEqual([...meanTimesToFirst(matrix([0, 1, 0], [0, 0, 1], [0, 1, 0]))], [0, Infinity, Infinity]);
});
