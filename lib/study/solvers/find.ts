import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { checkName } from "../../core/checks.js";
import { causeOf } from "../../files/failures.js";
import { asModel } from "../../rules/define-model.js";
import { coupledModel, simulationModel } from "./coupled.js";
import { sweepable } from "./own.js";
import { paperModel, queueModel } from "./paper.js";
import type { Model } from "./solver.js";

const BUILT_IN = { paper: paperModel, queue: queueModel, coupled: coupledModel, simulation: simulationModel };

/** The model that a user means: a built-in one's name, a file that exports one, or one from `defineModel`. */
export async function findModel(choice: unknown): Promise<Model> {
  if (typeof choice !== "string" && !(choice instanceof URL)) return sweepable(asModel(choice));
  const name = String(choice);
  if (!/[./\\]/.test(name)) {
    checkName("model", name, Object.keys(BUILT_IN));
    return BUILT_IN[name as keyof typeof BUILT_IN];
  }
  try {
    const url = name.startsWith("file:") ? new URL(name) : pathToFileURL(name);
    // Node keeps a module by its URL, and the file may have been edited since it was last loaded.
    url.search ||= createHash("sha256")
      .update(await readFile(url))
      .digest("hex")
      .slice(0, 16);
    const exported = await import(url.href);
    const models = new Set(
      [exported.default?.default ?? exported.default ?? Object.values(exported)].flat().filter((each) => each?.events),
    );
    if (models.size !== 1) throw new TypeError("it must export one model, as in: export default defineModel({ … })");
    return sweepable(asModel([...models][0]), url.href);
  } catch (error) {
    throw new Error(`Cannot load the model ${name}: ${causeOf(error)}.`, { cause: error });
  }
}
