import assert from "node:assert/strict";
import { test } from "node:test";
import { buildGenerator } from "dynamic-pbft";
import { denseRows, forAll, networks, sum } from "../helpers.js";
import { paperLevels } from "./paper-blocks.js";

for (const [L, N] of [
  [1, 2],
  [2, 3],
]) {
  test(`the five rules give the paper's blocks for L = ${L}, N = ${N}`, () => {
    // Binary fractions with distinct sums, so that equality is exact and no two rates can be mistaken.
    const [mu, theta, gamma, beta, p] = [1, 2, 16, 0.25, 0.75];
    const ours = buildGenerator({
      L,
      N,
      joinRate: mu,
      leaveRate: theta,
      voteRate: gamma,
      settleRate: beta,
      approvalProbability: p,
    });
    const plain = (levels) =>
      levels.map((level) => Object.entries(level).map(([name, block]) => [name, block.to2DArray()]));
    assert.deepEqual(plain(ours.levels()), plain(paperLevels({ L, N, mu, theta, gamma, beta, p })));
  });
}

test("states are in the paper's order", () => {
  const names = buildGenerator({ L: 1, N: 1 }).states.map(({ n, m, k }) => `${n}${m}${k}`);
  assert.equal(names.slice(0, 14).join(" "), "000 100 200 300 301 302 303 310 311 312 320 321 330 400");
  assert.equal(names.length, 49);
});

test("rows sum to zero and only the diagonal is negative", () => {
  forAll(networks(8, 3), 60, (parameters) => {
    for (const [i, row] of denseRows(buildGenerator(parameters).Q).entries()) {
      assert.ok(Math.abs(sum(row)) <= 1e-15 * -row[i]);
      assert.ok(row.every((rate, j) => (i === j ? rate < 0 : rate >= 0)));
    }
  });
});
