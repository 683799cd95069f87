import { mapValues } from "../../core/descriptions.js";
import { lead, Merits } from "../../math/markov/decision/merit.js";
import type { Strategy } from "../../math/markov/decision/policy-iteration.js";
import type { Process } from "../../math/markov/decision/process.js";
import type { Menu } from "./list-choices.js";

/** A rule's own arithmetic rounds, so choices that tie on paper may differ by this share. */
const MARGIN = 1e-12;

/** For a state, the values of each parameter that are as good as the one taken, if the others stay as they are. */
export function tiesOf(
  process: Process,
  { rows, evaluation }: Strategy,
  choose: Menu,
  against: Menu,
): (state: number) => Menu {
  const { replies, firstChoice } = process;
  const merits = new Merits(process, evaluation, MARGIN);
  const menu = { ...choose, ...against };
  // The row's number has a digit for each parameter.
  let combinations = firstChoice[1] * replies;
  const strides = mapValues(menu, ({ length }) => {
    combinations /= length;
    return combinations;
  });
  return (state) => {
    const present = merits.of(state, rows[state]);
    return mapValues(menu, (values, name) => {
      const digit = Math.floor(present.row / strides[name]) % values.length;
      return values.filter((_, other) => {
        if (other === digit) return true;
        const row = present.row + (other - digit) * strides[name];
        const isOurs = Object.hasOwn(choose, name);
        const merit = isOurs
          ? merits.bestReply(state, Math.floor(row / replies), row % replies)
          : merits.of(state, row);
        return lead(merit, present, 1) === 0;
      });
    });
  };
}
