import { paperModel, queueModel } from "./paper.js";
import type { Model } from "./solver.js";

/** The model of inputs that name none: the paper's, or its queue alone when they give the rates of a round. */
export function defaultModel(names: readonly string[]): Model {
  const rates = ["blockRate", "orphanRate"];
  if (!rates.some((name) => names.includes(name))) return paperModel;
  const { parameters, shorthands } = paperModel.vocabulary;
  const stranger = names.find(
    (name) => (name in parameters || name in shorthands) && !(name in queueModel.vocabulary.parameters),
  );
  if (stranger)
    throw new TypeError(`${stranger} cannot go with blockRate or orphanRate: these two replace the voting chain.`);
  const missing = rates.find((name) => !names.includes(name));
  if (missing) throw new TypeError(`${missing} is missing: give blockRate and orphanRate together.`);
  return queueModel;
}

/** What may be given before it is known which of the two is meant. */
export const DEFAULT_VOCABULARY: Model["vocabulary"] = {
  ...paperModel.vocabulary,
  parameters: { ...paperModel.vocabulary.parameters, ...queueModel.vocabulary.parameters },
};
