import type { AnyModel } from "../../core/model.js";
import { explore } from "../../rules/explore.js";
import { digestOf } from "../../rules/measures.js";
import { solveExplored } from "../../rules/solve-model.js";
import { DIGEST, type Model } from "./solver.js";

/** A user's rules as a model to sweep. `address` is the URL of the file that exports them, if one does. */
export function sweepable(rules: AnyModel, address?: string): Model {
  const { vocabulary, formulas, initial, events, measures } = rules;
  const names = Object.keys(vocabulary.parameters);
  const defaults = Object.values(vocabulary.parameters).map((parameter) => parameter.default);
  const asText = (_: string, value: unknown): unknown => (typeof value === "function" ? String(value) : value);
  return {
    address,
    identity: JSON.stringify([names, defaults, formulas, initial, events, measures], asText),
    vocabulary,
    rules,
    stages: [
      {
        name: "point",
        inputs: names,
        outputs: [...Object.keys(measures), DIGEST],
        solve(parameters) {
          const explored = explore(rules, parameters);
          return { ...solveExplored(explored), [DIGEST]: digestOf(explored) };
        },
        digest: (parameters) => digestOf(explore(rules, parameters)),
      },
    ],
  };
}
