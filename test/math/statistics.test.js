import { test } from "node:test";
import { studentT } from "../../dist/math/numerics/statistics.js";
import { assertClose } from "../helpers.js";

test("Student's t meets its closed forms at one and two degrees of freedom, and the tables beyond", () => {
  assertClose(studentT(1), Math.tan(0.475 * Math.PI), 1e-7);
  assertClose(studentT(2), 0.95 * Math.sqrt(2 / (1 - 0.95 ** 2)), 1e-7);
  assertClose(studentT(15), 2.13145, 1e-6);
  assertClose(studentT(40), 2.021075, 1e-6);
  assertClose(studentT(5e6), 1.959964, 1e-5);
});
