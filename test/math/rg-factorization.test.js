import assert from "node:assert/strict";
import { test } from "node:test";
import { buildGenerator, solveFiniteQbd } from "dynamic-pbft";
import { Matrix } from "ml-matrix";
import { assertAllClose, assertClose, denseRows } from "../helpers.js";

const birthDeath = (count, up, down) =>
  Array.from({ length: count }, (_, k) => ({
    ...(k > 0 && { down: [[down]] }),
    local: [[-(k > 0 ? down : 0) - (k < count - 1 ? up : 0)]],
    ...(k < count - 1 && { up: [[up]] }),
  }));

test("the factors multiply back to Q", () => {
  const chain = buildGenerator({ L: 1, N: 2, joinRate: 1.5 });
  const { U, R, G, stationary } = solveFiniteQbd(chain.levels());
  const { size } = chain.Q;
  const [upper, diagonal, lower] = [Matrix.eye(size), Matrix.zeros(size, size), Matrix.eye(size)];
  let at = 0;
  for (const [k, block] of U.entries()) {
    diagonal.setSubMatrix(block, at, at);
    if (k + 1 < U.length) upper.setSubMatrix(Matrix.mul(R[k], -1), at, at + block.rows);
    if (k > 0) lower.setSubMatrix(Matrix.mul(G[k], -1), at, at - U[k - 1].rows);
    at += block.rows;
  }
  const Q = new Matrix(denseRows(chain.Q));
  assert.ok(upper.mmul(diagonal).mmul(lower).sub(Q).abs().max() < 1e-13);
  assert.ok(Matrix.rowVector(stationary.flat()).mmul(Q).abs().max() < 1e-15);
});

test("a birth–death chain is geometric, even where its weights overflow a double", () => {
  const law = solveFiniteQbd(birthDeath(200, 1000, 1)).stationary.flat();
  assertClose(law[199], 0.999, 1e-14);
  assertClose(law[119], 0.999e-240, 1e-12);
});

test("transient states get no probability, and the caller's matrices are left as they were", () => {
  const rows = [
    [-1, 1, 0],
    [0, -1, 1],
    [0, 3, -3],
  ];
  const local = new Matrix(rows);
  assertAllClose(solveFiniteQbd([{ local }]).stationary[0], [0, 0.75, 0.25], 1e-15);
  assert.deepEqual(local.to2DArray(), rows);
});

for (const [what, levels, message] of [
  ["no levels", [], /non-empty list/],
  [
    "a row that does not sum to 0",
    [
      {
        local: [
          [-1, 2],
          [1, -1],
        ],
      },
    ],
    /row 0 of levels\[0\] sums to 1/,
  ],
  [
    "a negative rate",
    [
      {
        local: [
          [1, -1],
          [1, -1],
        ],
      },
    ],
    /local\[0\]\[1\] is the negative rate -1/,
  ],
  ["NaN", [{ local: [[Number.NaN]] }], /must be finite; got NaN/],
  ["a ragged block", [{ local: [[-1, 1], [0]] }], /ragged/],
  [
    "a block that does not fit",
    [
      { local: [[-2]], up: [[1, 1]] },
      { down: [[1]], local: [[-1]] },
    ],
    /up must be 1 × 1/,
  ],
  ["a move out of the top", [{ local: [[-1]], up: [[1]] }], /no level to go to/],
  ["two closed classes", [{ local: [[0]] }, { local: [[0]] }], /no unique stationary law/],
  ["a transient level 0", [{ local: [[-1]], up: [[1]] }, { local: [[0]] }], /ends up in level 1/],
]) {
  test(`a finite QBD with ${what} is refused`, () => assert.throws(() => solveFiniteQbd(levels), message));
}

test("two queues that meet only with a chance of 1e-330 are weighed by detailed balance", () => {
  const levels = Array.from({ length: 331 }, (_, k) => {
    const [up, down, swap] = [k < 330 ? 1 : 0, k > 0 ? 10 : 0, k === 330 ? 1 : 0];
    const both = (rate) => [
      [rate, 0],
      [0, rate],
    ];
    const local = [
      [-up - down - swap, swap],
      [2 * swap, -up - down - 2 * swap],
    ];
    return { local, ...(down && { down: both(down) }), ...(up && { up: both(up) }) };
  });
  assertAllClose(solveFiniteQbd(levels).stationary[0], [0.6, 0.3], 1e-13);
});

test("a generator made as P − I is accepted, and a slip among tiny rates is not", () => {
  const local = [
    [1 - 1e-8 - 1, 1e-8],
    [5e-9, 1 - 5e-9 - 1],
  ];
  assertAllClose(solveFiniteQbd([{ local }]).stationary[0], [1 / 3, 2 / 3], 1e-14);
  assert.throws(
    () =>
      solveFiniteQbd([
        {
          local: [
            [-1e-20, 2e-20],
            [1, -1],
          ],
        },
      ]),
    /Not a generator/,
  );
});
