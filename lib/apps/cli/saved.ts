import { SHORTHANDS } from "../../core/parameters.js";

export const PARAMETERS_FLAG = ["--parameters <file>", "start from a saved fit; the other flags override it"] as const;

/** The parameters of a saved fit, if one is named, and over them those given as flags. */
export async function overSaved<T extends object>(given: T, file?: string): Promise<T> {
  if (file === undefined) return given;
  const { loadParameters } = await import("../../files/traces/parameter-file.js");
  const isOverridden = (name: string): boolean =>
    name in given || Object.entries(SHORTHANDS).some(([shorthand, { sets }]) => shorthand in given && name in sets);
  return {
    ...Object.fromEntries(Object.entries(await loadParameters(file)).filter(([name]) => !isOverridden(name))),
    ...given,
  };
}
