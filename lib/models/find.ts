import { checkName } from "../vocabulary/checks.js";
import { BUILT_IN } from "./built-in.js";
import type { Model } from "./model.js";

export async function findModel(choice: string): Promise<Model> {
  checkName("model", choice, Object.keys(BUILT_IN));
  return BUILT_IN[choice as keyof typeof BUILT_IN];
}
