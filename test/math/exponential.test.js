import { test } from "node:test";
import { stretchOf } from "../../dist/math/markov/exponential.js";
import { chainOf } from "../../dist/math/markov/sparse/chain.js";
import { assertClose } from "../helpers.js";

test("a switch's exponential and its integral meet the closed form, however long or stiff", () => {
  for (const [on, off] of [
    [2, 3],
    [1e-30, 1e3],
  ]) {
    for (const duration of [0.1, 7, 1e12]) {
      const { move, time } = stretchOf(chainOf([[[1, on]], [[0, off]]]), duration);
      const [share, settled] = [on / (on + off), -Math.expm1(-(on + off) * duration)];
      assertClose(move[1], share * settled, 1e-13);
      assertClose(time[1], share * (duration - settled / (on + off)), 1e-13);
      assertClose(time[2] + time[3], duration, 1e-13);
    }
  }
});
