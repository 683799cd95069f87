import assert from "node:assert/strict";
import { test } from "node:test";
import { solveSystem } from "dynamic-pbft";
import { assertMeasures, forAll, networks, reference } from "../helpers.js";

test("the paper's throughput and the committed one differ by the rollbacks", () => {
  const { blockRate, orphanRate } = reference("voting").find(({ name }) => name === "default").expected;
  const expected = {
    throughput: 10 + 150 * orphanRate,
    committedThroughput: 10,
    utilization: 10 / (150 * blockRate),
    roundSuccessProbability: blockRate / (blockRate + orphanRate),
  };
  assertMeasures(solveSystem(), expected, 1e-11);
  assertMeasures(solveSystem({ arrivalRate: 100 }), { committedThroughput: 150 * blockRate }, 1e-11);
});

test("the paper's two algorithms give the default methods' answer", () => {
  const parameters = { N: 2, batchSize: 20, arrivalRate: 2, approvalProbability: 0.85 };
  const { throughput, meanPoolSize } = solveSystem(parameters);
  const paper = solveSystem(parameters, { method: "rg", poolMethod: "matrix-geometric" });
  assertMeasures(paper, { throughput, meanPoolSize, method: "rg", poolMethod: "matrix-geometric" }, 1e-9);
});

test("no measure is NaN or negative", () => {
  forAll(networks(40, 8), 200, (parameters) => {
    const numbers = Object.entries(solveSystem(parameters)).filter(([, value]) => typeof value === "number");
    for (const [name, value] of numbers) assert.ok(value >= 0, `${name} is ${value}`);
  });
});
