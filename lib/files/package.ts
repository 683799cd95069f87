import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

/** Loads a CommonJS dependency when it is first needed, and finds files that ship with one. */
export const requireLazily: NodeJS.Require = createRequire(import.meta.url);

export const PACKAGE_ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

export function packageVersion(): string {
  return requireLazily("../../package.json").version;
}
