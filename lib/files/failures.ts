import { getSystemErrorMap } from "node:util";
import { messageOf } from "../core/checks.js";

/** Why a file could not be read or written, without a full stop or the name of any temporary file. */
export function causeOf(error: unknown): string {
  const system = getSystemErrorMap().get((error as NodeJS.ErrnoException)?.errno ?? 0);
  return system ? `${system[1]} (${system[0]})` : messageOf(error).replace(/\.$/, "");
}
