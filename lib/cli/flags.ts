import { type Command, InvalidArgumentError, Option } from "commander";
import { range } from "../sweep/range.js";
import { checkName, messageOf } from "../vocabulary/checks.js";
import { PARAMETERS, type ParameterName } from "../vocabulary/parameters.js";

type Value = number | string;

function kebab(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function parseNumber(text: string): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) throw new InvalidArgumentError("It is not a number.");
  return Number(text);
}

/** "1,2,5", "0.4:0.7:0.01", "3:20", or a list of these. */
function parseNumbers(text: string): number[] {
  return text.split(",").flatMap((item) => {
    const [start, stop, step, extra] = item.split(":").map(parseNumber);
    if (extra !== undefined) throw new InvalidArgumentError("A range is START:STOP or START:STOP:STEP.");
    try {
      return stop === undefined ? [start] : range(start, stop, step);
    } catch (error) {
      throw new InvalidArgumentError(`In START:STOP:STEP, ${messageOf(error)}`);
    }
  });
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/**
 * Gives a command a flag for each parameter, under its name and under the paper's symbol.
 *
 * @returns the object that parsing fills with the parameters given, in the order given.
 */
export function addParameterFlags(
  command: Command,
  names: readonly ParameterName[],
  takes: "one value" | "lists" = "one value",
): Record<string, Value | Value[]> {
  const given: Record<string, Value | Value[]> = {};
  for (const name of names) {
    const { alias, symbol, label, type, domain, fallback } = PARAMETERS[name];
    const read = (text: string): Value | Value[] => {
      if (type === "text") return takes === "lists" ? text.split(",") : text;
      return takes === "lists" ? parseNumbers(text) : parseNumber(text);
    };
    const flags = `${alias ? `--${alias}, ` : ""}--${kebab(name)} <${takes === "lists" ? "values" : "value"}>`;
    const meaning = type === "text" ? domain.allowed : symbol === name ? label : `${label} ${symbol}`;
    const option = new Option(flags, fallback === undefined ? meaning : `${meaning} (default: ${fallback})`);
    command.addOption(
      option.helpGroup("Parameters:").argParser((text) => {
        if (name in given) throw new InvalidArgumentError(`${name} is given twice.`);
        given[name] = read(text);
        return given[name];
      }),
    );
  }
  return given;
}

/** The column that a user means by its name, its flag or the paper's spelling. */
export function columnNamed(typed: string, columns: readonly string[]): string {
  const isMeant = (column: string): boolean =>
    kebab(column) === typed ||
    (Object.hasOwn(PARAMETERS, column) && PARAMETERS[column as ParameterName].alias === typed);
  const column = columns.includes(typed) ? typed : (columns.find(isMeant) ?? typed);
  checkName("column", column, columns);
  return column;
}
