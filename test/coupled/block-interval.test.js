import assert from "node:assert/strict";
import { test } from "node:test";
import { solveBlockInterval, solveVoting } from "dynamic-pbft";
import { assertClose, meanOf, reference } from "../helpers.js";

for (const { parameters, times, expected } of reference("block-interval")) {
  test(`the block interval meets the reference with ${parameters.clocks} clocks`, () => {
    const { cdf, errorBound } = solveBlockInterval(parameters);
    for (const [i, time] of times.entries()) assert.ok(Math.abs(cdf(time) - expected[i]) < 1e-9);
    assert.ok(errorBound < 1e-11);
  });
}

for (const parameters of [{ maxNodes: 40 }, { maxNodes: 60, leaveRate: 10 }, { leaveRate: 0 }]) {
  test(`the area above the distribution is 1/r₁ for ${JSON.stringify(parameters)}`, () => {
    const { cdf, mean } = solveBlockInterval(parameters);
    assertClose(meanOf(cdf, mean), 1 / solveVoting(parameters).blockRate, 1e-10);
  });
}

test("the mean counts a stall that is very rare and very long", () => {
  assertClose(solveBlockInterval({ maxNodes: 7, joinRate: 1e-12, leaveRate: 1e-12 }).mean, 1.81812951784, 1e-10);
});

test("one node's interval is a vote and a settlement, within the stated bound", () => {
  const alone = { minNodes: 1, maxNodes: 1, joinRate: 0, leaveRate: 0, approvalProbability: 1 };
  const { cdf, errorBound } = solveBlockInterval(alone);
  for (const time of [0.01, 0.5, 3, 30, 1e300]) {
    const exact = 1 - (10 * Math.exp(-2 * time) - 2 * Math.exp(-10 * time)) / 8;
    assert.ok(Math.abs(cdf(time) - exact) <= errorBound + 1e-15);
  }
});

test("quantiles invert the distribution, from t = 0", () => {
  const { cdf, quantile } = solveBlockInterval();
  assert.equal(cdf(0), 0);
  assert.equal(quantile(0), 0);
  for (const share of [1e-9, 0.5, 0.99, 1 - 1e-9]) assertClose(cdf(quantile(share)), share, 1e-11);
  assert.throws(() => cdf(-1), /time must be/);
  assert.throws(() => quantile(1), /share must be/);
});

test("a case that cannot finish is refused with its cause", () => {
  assert.throws(() => solveBlockInterval({ voteRate: 1e9 }), /too stiff.*rates up to 1000000006/);
  assert.throws(() => solveBlockInterval({ approvalProbability: 0 }), /block rate is 0/);
});
