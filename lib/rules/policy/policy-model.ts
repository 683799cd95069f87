import { quoted } from "../../core/checks.js";
import { mapValues } from "../../core/descriptions.js";
import type { AnyModel, State } from "../../core/model.js";
import { type Explored, withValues } from "../explore.js";
import type { Setting } from "./list-choices.js";

type Context = Explored["context"];

/**
 * The model whose rules see, in each state, the parameters that a policy sets there. Its defaults are the parameters
 * for which the policy was found.
 */
export function withPolicy(
  { model, parameters }: Explored,
  settings: readonly Setting[],
  settingAt: (state: State) => number,
): AnyModel {
  const names = Object.keys(settings[0]);
  const contexts = new WeakMap<Context, Context[]>();
  const steered =
    <T>(rule: (state: State, context: Context) => T) =>
    (state: State, context: Context): T => {
      const known = contexts.get(context) ?? [];
      if (known.length === 0) contexts.set(context, known);
      const setting = settingAt(state);
      known[setting] ??= withValues(context, settings[setting]);
      return rule(state, known[setting]);
    };

  const measures = mapValues(model.measures, (rule) => {
    if (typeof rule === "function") return steered(rule);
    if ("mean" in rule) return { ...rule, mean: steered(rule.mean) };
    if ("event" in rule) return rule.weight ? { ...rule, weight: steered(rule.weight) } : rule;
    const derived: typeof rule.derived = (found, context) => rule.derived(found, without(context, names));
    return { ...rule, derived };
  });
  const variant = model.with({
    parameters,
    check(given) {
      const overruled = names.find((name) => given[name] !== parameters[name]);
      if (overruled) throw new TypeError(`${overruled} is set by the policy; got ${quoted(given[overruled])}.`);
    },
    events: mapValues(model.events, ({ rate, to }) => ({ rate: steered(rate), to: steered(to) })),
    measures,
    ...(model.betweenRounds && { betweenRounds: steered(model.betweenRounds) }),
  }) as AnyModel;
  return Object.assign(variant, { initialOfBetweenRounds: model.initialOfBetweenRounds });
}

/** A derived measure belongs to no state, so it has no value of these parameters to read. */
function without(context: Context, names: readonly string[]): Context {
  const refuse = (name: string) => (): never => {
    throw new TypeError(
      `it reads ${name}, which the policy sets state by state. Write it as a mean, or remove it with model.with({ measures: { … : null } }).`,
    );
  };
  return Object.create(context, Object.fromEntries(names.map((name) => [name, { get: refuse(name) }])));
}
