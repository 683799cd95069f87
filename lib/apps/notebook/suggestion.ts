import type * as TypeScript from "@tslab/typescript-for-tslab";
import { checkName, messageOf } from "../../core/checks.js";
import { PARAMETERS, TIMERS } from "../../core/parameters.js";
import { fieldsFor } from "./fields.js";
import type { Compiler } from "./shared-names.js";

const UNKNOWN_FIELD = /Object literal may only specify known properties/;
const NO_KNOWN_FIELD = /has no properties in common with type/;

/** The compiler's complaint at an unknown field, as the library would word it: with what was meant, and what is allowed. */
export function withSuggestion(
  ts: Compiler,
  checker: TypeScript.TypeChecker,
  diagnostic: TypeScript.Diagnostic,
): TypeScript.Diagnostic {
  const { file, start, messageText } = diagnostic;
  if (!file || start === undefined) return diagnostic;
  const message = ts.flattenDiagnosticMessageText(messageText, "\n");
  const token = ts.getTokenAtPosition(file, start);
  if (!ts.isIdentifier(token)) return diagnostic;
  // The complaint stands at the field of an object that is written out, or else at the variable that holds the object.
  const isField = UNKNOWN_FIELD.test(message) && ts.isObjectLiteralExpression(token.parent.parent);
  if (!isField && !(NO_KNOWN_FIELD.test(message) && ts.isCallExpression(token.parent))) return diagnostic;
  const name = isField ? token.text : checker.getTypeAtLocation(token).getProperties()[0]?.name;
  const object = isField ? (token.parent.parent as TypeScript.Expression) : token;
  const allowed = fieldsFor(ts, checker, object).map((field) => field.name);
  if (!name || allowed.length === 0) return diagnostic;

  const [meant] =
    Object.entries({ ...PARAMETERS, ...TIMERS }).find(
      ([each, { alias, symbol }]) => allowed.includes(each) && [alias, symbol].includes(name),
    ) ?? [];
  if (meant) return { ...diagnostic, messageText: `Unknown name "${name}". Did you mean ${meant}?` };
  try {
    checkName("name", name, allowed);
    return diagnostic;
  } catch (error) {
    return { ...diagnostic, messageText: messageOf(error) };
  }
}
