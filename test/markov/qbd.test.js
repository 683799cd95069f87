import assert from "node:assert/strict";
import { test } from "node:test";
import { solveQbd } from "dynamic-pbft";
import { assertAllClose, assertClose, sum } from "../helpers.js";

// The QBDQueue example of the BuTools manual.
const published = {
  down: [
    [6, 1, 0],
    [0, 4, 1],
    [2, 0, 0],
  ],
  local: [
    [-14, 3, 2],
    [0, -14, 4],
    [3, 1, -10],
  ],
  up: [
    [0, 1, 1],
    [5, 0, 0],
    [1, 3, 0],
  ],
};
const mm1 = (load) => ({ down: [[1]], local: [[-1 - load]], up: [[load]] });

for (const [method, tolerance] of [
  ["reduction", 1e-13],
  ["iteration", 1e-10],
]) {
  test(`the ${method} meets a published case`, () => {
    const { level, meanLevel, residual } = solveQbd(published, { method });
    const expected = [0.29093602691449844, 0.2043276077989581, 0.14546751846779368];
    assertAllClose(
      [0, 1, 2].map((k) => sum(level(k))),
      expected,
      tolerance,
    );
    assertClose(meanLevel, 2.460029520212033, tolerance);
    assert.ok(residual < 1e-12);
  });
}

test("the reduction needs few steps near saturation", () => {
  const { meanLevel, iterations, level } = solveQbd(mm1(0.9999));
  assertClose(meanLevel, 9999, 1e-10);
  assertClose(level(5000)[0], 0.0001 * 0.9999 ** 5000, 1e-10);
  assert.ok(iterations < 25);
});

test("an iteration throws at its cap", () => {
  assert.throws(() => solveQbd(mm1(0.99), { method: "iteration", maxIterations: 50 }), /did not converge in 50 steps/);
});

test("a chain that does not drift down is refused", () => {
  for (const load of [1, 1.5]) assert.throws(() => solveQbd(mm1(load)), /unstable.*drift up/);
});

test("bad blocks are refused", () => {
  assert.throws(() => solveQbd({ ...mm1(0.5), up: [[0.25, 0.25]] }), /up must be 1 × 1/);
  assert.throws(() => solveQbd({ ...mm1(0.5), boundary: [[-1]] }), /row 0 of boundary sums to -0.5/);
  assert.throws(() => solveQbd({ local: [[0]], up: [[0]] }), /down must be a Matrix/);
  const twice = (rate) => [
    [rate, 0],
    [0, rate],
  ];
  assert.throws(() => solveQbd({ down: twice(2), local: twice(-3), up: twice(1) }), /no unique stationary law/);
});
