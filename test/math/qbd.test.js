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

const diagonal = (...rates) => rates.map((rate, i) => rates.map((_, j) => (i === j ? rate : 0)));

for (const spread of [1e3, 1e9, 1e12, 1e15]) {
  test(`M/H2/1 with jobs ${spread} apart meets Pollaczek and Khinchine`, () => {
    const shares = [1 - 0.5 / spread, 0.5 / spread];
    const rates = [2 * shares[0], 1 / spread];
    // With an empty queue as one state of its own, as the literature has it.
    const { meanLevel, level } = solveQbd({
      down: rates.map((rate) => shares.map((share) => rate * share)),
      local: diagonal(-0.8 - rates[0], -0.8 - rates[1]),
      up: diagonal(0.8, 0.8),
      boundary: { local: [[-0.8]], up: [shares.map((share) => 0.8 * share)], down: rates.map((rate) => [rate]) },
    });
    assertClose(meanLevel, 0.8 + (0.64 * sum(shares.map((share, i) => share / rates[i] ** 2))) / 0.2, 1e-12);
    assertAllClose(level(0), [0.2], 1e-12);
  });
}

const outages = (rate) => ({
  down: diagonal(2, 0),
  local: [
    [-3 - rate, rate],
    [100 * rate, -1 - 100 * rate],
  ],
  up: diagonal(1, 1),
});

test("a rare outage is solved by the reduction, and the iteration that misses it is refused", () => {
  // The mean is from a reduction in 90 digits. In the fluid limit the tail falls as exp(−99·rate·k).
  const { meanLevel, level } = solveQbd(outages(1e-15));
  assertClose(meanLevel, 2.0002e11, 1e-6);
  assertClose(level(2e13)[1] / level(1e13)[1], Math.exp(-0.99), 1e-9);
  assert.throws(() => solveQbd(outages(1e-14), { method: "iteration" }), /stopped far from the answer/);
});

test("a load that rounding could tip is refused", () => {
  assertClose(solveQbd(mm1(1 - 2 ** -26)).meanLevel, 2 ** 26 - 1, 1e-7);
  assert.throws(() => solveQbd(mm1(1 - 1e-12)), /too near to instability/);
});

test("phases may meet at level 0 alone, but each class must drift down", () => {
  const blocks = (slow) => ({
    down: diagonal(slow, 3),
    local: diagonal(-1 - slow, -4),
    up: diagonal(1, 1),
    boundary: [
      [-2, 1],
      [1, -2],
    ],
  });
  assertClose(solveQbd(blocks(2)).meanLevel, 11 / 14, 1e-14);
  assert.throws(() => solveQbd(blocks(0.9)), /unstable/);
});
