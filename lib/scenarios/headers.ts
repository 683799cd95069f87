import { typeOfColumn } from "../sweep/schema.js";
import { isNearMiss, quoted } from "../vocabulary/checks.js";
import { PARAMETERS, type ParameterName } from "../vocabulary/parameters.js";

/** Letters and digits only, in lower case. Compatibility forms fold too: the micro sign to μ, and r₁ to r1. */
function bare(header: string): string {
  return header
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

const SPELLINGS = new Map<string, ParameterName>();
for (const name of Object.keys(PARAMETERS) as ParameterName[]) {
  const { alias = name, symbol, label } = PARAMETERS[name];
  const symbols = [alias, symbol].filter((each) => each !== "" && each !== name);
  const words = name === "L" || name === "N" ? [name] : [name, label];
  const both = words.flatMap((word) => symbols.flatMap((each) => [word + each, each + word])); // "join rate (μ)"
  for (const spelling of [...words, ...symbols, ...both]) SPELLINGS.set(bare(spelling), name);
}

export function parameterOf(header: string): ParameterName | undefined {
  return SPELLINGS.get(bare(header));
}

/** The parameter that a header resembles: by a slip, by an abbreviation, or with words or a unit added. */
export function resemblanceOf(header: string): ParameterName | undefined {
  const typed = bare(header);
  const beforeUnit = bare(header.split(/[([]/)[0]);
  const words = header.split(/[^\p{L}]+|(?<=\p{Ll})(?=\p{Lu})/u).map(bare);
  const entries = [...SPELLINGS];
  const slip = entries.find(([spelling]) => spelling === beforeUnit || isNearMiss(typed, spelling));
  const part = entries.find(
    ([spelling, name]) =>
      (spelling.length >= 6 && typed.includes(spelling)) ||
      (typed.length >= 3 && spelling === bare(name) && (spelling.startsWith(typed) || spelling.endsWith(typed))) ||
      (/^([α-ω]|\p{L}{2,})$/u.test(spelling) && words.includes(spelling)) ||
      (words.length > 1 && abbreviates(words, name)),
  );
  return (slip ?? part)?.[1];
}

/** Whether the words are those of `name`, shortened or lengthened and in any order: "maximum nodes", "arr rate". */
function abbreviates(words: readonly string[], name: string): boolean {
  const parts = name.split(/(?=[A-Z])/).map(bare);
  const alike = (word: string, part: string): boolean => word.length >= 3 && word.slice(0, 3) === part.slice(0, 3);
  return parts.length > 1 && parts.every((part) => words.some((word) => alike(word, part)));
}

/** What is wrong with carrying a column that is no parameter through as text, if anything. */
export function objectionTo(header: string, confirmedAsText: boolean): string | undefined {
  if (typeOfColumn(header)) return `${quoted(header)} is the name of a result column. Rename or delete it.`;
  const meant = confirmedAsText ? undefined : resemblanceOf(header);
  return (
    meant &&
    `${quoted(header)} looks like a misspelt ${meant}. Correct it, or list it in textColumns (--text-column) if it is a label.`
  );
}
