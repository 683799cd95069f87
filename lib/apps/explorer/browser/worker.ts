import { messageOf } from "../../../core/checks.js";
import { completed } from "../../../core/inputs.js";
import { solvePoint } from "../../../study/solvers/solver.js";
import { MODELS, type ModelName, type Point } from "../study.js";

/** A point's inputs and measures, in the columns of a sweep. One that was refused has its `error` instead of measures. */
export type Solved = Point;

addEventListener("message", ({ data: [name, point], ports: [port] }: MessageEvent<[ModelName, Point]>) => {
  const model = MODELS[name];
  const parameters = completed(model.vocabulary, point);
  try {
    port.postMessage(solvePoint(model, parameters));
  } catch (error) {
    port.postMessage({ ...parameters, error: messageOf(error) });
  }
});
