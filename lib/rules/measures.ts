import { quoted } from "../core/checks.js";
import type { State, StateFunction } from "../core/model.js";
import { type Explored, orBlame } from "./explore.js";
import type { MeanRange } from "./protocol/protocol.js";
import { strictly } from "./strict.js";

type Reward = [name: string, value: StateFunction<State, Explored["context"]>];

/** Every measure's mean under a law, in the model's order. */
export function measuresUnder(explored: Explored, law: ArrayLike<number>): Record<string, number> {
  const { model, context } = explored;
  const rewards = rewardsOf(explored);
  const sums = new Float64Array(rewards.length);
  const isCondition = new Uint8Array(rewards.length).fill(1);
  eachValue(
    explored,
    rewards,
    (state) => law[state] > 0,
    (state, reward, value) => {
      sums[reward] += law[state] * Number(value);
      if (typeof value === "number") isCondition[reward] = 0;
    },
  );
  const found = Object.fromEntries(rewards.map(([name], i) => [name, isCondition[i] ? Math.min(sums[i], 1) : sums[i]]));
  for (const [name, rule] of Object.entries(model.measures)) {
    if (!("derived" in rule)) continue;
    found[name] = orBlame(
      () => `The measure ${quoted(name)}`,
      () => {
        const value = rule.derived(strictly("measure", { ...found }), context);
        if (typeof value !== "number" || Number.isNaN(value))
          throw new RangeError(`it must be a number; got ${quoted(value)}.`);
        return value;
      },
    );
  }
  return Object.fromEntries(Object.keys(model.measures).map((name) => [name, found[name]]));
}

/** The values of some measures' functions, a row for each of the `chosen` states, and the range of each. */
export function valuesByState(
  explored: Explored,
  names: readonly string[],
  chosen: Int32Array,
): { values: Float64Array; ranges: MeanRange[] } {
  const kinds = names.length;
  const all = new Float64Array(explored.chain.size * kinds);
  const isChosen = new Uint8Array(explored.chain.size);
  for (const state of chosen) isChosen[state] = 1;
  const ranges = names.map(() => ({ least: Infinity, most: -Infinity, isProbability: true }));
  eachValue(
    explored,
    rewardsOf(explored).filter(([name]) => names.includes(name)),
    (state) => isChosen[state] === 1,
    (state, kind, value) => {
      const range = ranges[kind];
      all[state * kinds + kind] = Number(value);
      range.least = Math.min(range.least, Number(value));
      range.most = Math.max(range.most, Number(value));
      range.isProbability &&= typeof value === "boolean";
    },
  );
  const values = new Float64Array(chosen.length * kinds);
  for (let at = 0; at < values.length; at++) values[at] = all[chosen[Math.floor(at / kinds)] * kinds + (at % kinds)];
  return { values, ranges };
}

/** For each state, the sum of price times measure that it earns per unit time. */
export function pricedRewards(explored: Explored, prices: Readonly<Record<string, number>>): Float64Array {
  const rewards = rewardsOf(explored).filter(([name]) => Object.hasOwn(prices, name));
  const factors = rewards.map(([name]) => prices[name]);
  const sums = new Float64Array(explored.states.size);
  eachValue(
    explored,
    rewards,
    () => true,
    (state, reward, value) => {
      sums[state] += factors[reward] * Number(value);
    },
  );
  return sums;
}

/** The measures that are conditions, and the states in which each holds. */
export function conditionsOf(explored: Explored): [name: string, holds: Uint8Array][] {
  const rewards = rewardsOf(explored);
  const holds: (Uint8Array | undefined)[] = rewards.map(() => new Uint8Array(explored.chain.size));
  eachValue(
    explored,
    rewards,
    () => true,
    (state, reward, value) => {
      if (typeof value === "number") holds[reward] = undefined;
      else holds[reward]?.fill(Number(value), state, state + 1);
    },
  );
  return rewards.flatMap(([name], i) => (holds[i] ? [[name, holds[i]]] : []));
}

/**
 * A number that differs when the chain or a measure does. The text of the rules would not show a change in a
 * constant that they read or a function that they call.
 */
export function digestOf(explored: Explored): number {
  const { starts, targets, rates, size } = explored.chain;
  let [high, low] = [1, 2];
  const mix = (word: number): void => {
    high = Math.imul(high ^ word, 0x9e3779b1) ^ (high >>> 13);
    low = Math.imul(low + word, 0x85ebca6b) ^ (low >>> 11);
  };
  const mixAll = ({ buffer, byteOffset, byteLength }: Int32Array | Float64Array): void => {
    const words = new Int32Array(buffer, byteOffset, byteLength / 4);
    for (let i = 0; i < words.length; i++) mix(words[i]);
  };
  for (const array of [starts, targets, rates]) mixAll(array);
  // Any law that weighs the states unevenly shows a change in a measure.
  const uneven = new Float64Array(size).map((_, state) => (1 + ((state * 0.6180339887) % 1)) / (2 * size));
  try {
    mixAll(Float64Array.from(Object.values(measuresUnder(explored, uneven))));
  } catch {
    return Number.NaN; // a measure fails where the chain never stays, and no saved row will match
  }
  return (high >>> 0) * 2 ** 20 + (low >>> 12) + 1;
}

function rewardsOf({ model }: Explored): Reward[] {
  return Object.entries(model.measures).flatMap(([name, rule]): Reward[] => {
    if (typeof rule === "function") return [[name, rule]];
    if ("mean" in rule) return [[name, rule.mean]];
    if (!("event" in rule)) return [];
    const [event, weight] = [model.events[rule.event], rule.weight];
    const flow: Reward[1] = (state, context) => {
      const rate = event.rate(state, context);
      return rate === 0 || !weight ? rate : rate * Number(weight(state, context));
    };
    return [[name, flow]];
  });
}

function eachValue(
  { states, context }: Explored,
  rewards: readonly Reward[],
  isWanted: (state: number) => boolean,
  visit: (state: number, reward: number, value: number | boolean) => void,
): void {
  let [number, reward] = [0, 0];
  orBlame(
    () =>
      `The measure ${quoted(rewards[reward]?.[0] ?? rewards.map(([name]) => name).join(" or "))}, in the state ${states.nameOf(number)}`,
    () => {
      for (; number < states.size; number++) {
        if (!isWanted(number)) continue;
        const state = states.show(number);
        for (reward = 0; reward < rewards.length; reward++) {
          const value = rewards[reward][1](state, context);
          if (typeof value !== "boolean" && !Number.isFinite(value))
            throw new RangeError(`it must be a finite number, true or false; got ${quoted(value)}.`);
          visit(number, reward, value);
        }
        states.checkUnchanged(number);
      }
    },
  );
}
