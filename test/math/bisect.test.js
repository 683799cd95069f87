import assert from "node:assert/strict";
import { test } from "node:test";
import { bisect, bisectSmooth } from "../../dist/math/numerics/bisect.js";

const SHAPES = {
  smooth: (x) => x + x * x,
  flat: (x) => x ** 9,
  step: (x) => (x < 0 ? -1 : 1e-9),
};

test("the secant finds the very point that bisection finds, and sooner where the margin is smooth", () => {
  for (const [name, shape] of Object.entries(SHAPES)) {
    for (let i = 1; i < 200; i++) {
      const root = 1.5 + Math.sin(i) / 2;
      let trials = 0;
      const found = bisectSmooth(1, 2, 1e-6, (x) => {
        trials++;
        return shape((x - root) / 2);
      });
      assert.equal(
        found,
        bisect(1, 2, 1e-6, (x) => x >= root),
      );
      assert.ok(trials <= (name === "smooth" ? 10 : 65), `${trials} trials for a ${name} margin`);
    }
  }
});
