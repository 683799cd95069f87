import { checkLimit, checkName, quoted } from "../core/checks.js";
import { pick } from "../core/descriptions.js";
import type { State } from "../core/model.js";
import { strictly } from "./strict.js";

const MAX_VARIABLES = 64;

interface Accessors {
  /** Copies the values at an offset into a state. */
  load(state: State, values: Int32Array, offset: number): void;
  /** The reverse. It gives their hash, or −1 unless the state has just these variables, all whole numbers. */
  store(state: State, values: Int32Array, offset: number): number;
  holds(state: State, values: Int32Array, offset: number): boolean;
}

/** Kept, so that each point of a sweep does not start on cold code. */
const COMPILED = new Map<string, Accessors>();

/** A set of states, numbered as they are added. They lie packed in one array, and are found through a hash table. */
export class States {
  readonly variables: readonly string[];
  size = 0;
  private values: Int32Array;
  /** Pairs of a hash and a number from 1, in open addressing. */
  private slots = new Int32Array(2048);
  /** The one object that the rules are shown, so that a million states make no million objects. */
  private readonly shown: State;
  private readonly access: Accessors;
  private readonly scratch = new Int32Array(MAX_VARIABLES);

  constructor(first: State) {
    checkState(first, Object.keys(first ?? {}));
    this.variables = Object.keys(first);
    checkLimit("The number of state variables", this.variables.length, MAX_VARIABLES, "a model");
    this.values = new Int32Array(1024 * this.variables.length);
    this.shown = strictly("state variable", { ...first });
    const key = JSON.stringify(this.variables);
    this.access = COMPILED.get(key) ?? accessorsFor(this.variables);
    COMPILED.set(key, this.access);
    this.add(first);
  }

  /** The state with this number, valid until the next call. */
  show(number: number): State {
    this.access.load(this.shown, this.values, number * this.variables.length);
    return this.shown;
  }

  /** Throws if a rule has written to the state that it was shown. */
  checkUnchanged(number: number): void {
    if (this.access.holds(this.shown, this.values, number * this.variables.length)) return;
    throw new TypeError("it changes the state that it is given. Return a new one, as in { ...s, n: s.n + 1 }.");
  }

  /** The state's number, which is `size` − 1 if it is new. */
  add(state: State): number {
    const width = this.variables.length;
    const end = this.size * width;
    if (end + width > this.values.length) this.values = grown(this.values);
    const { values, slots } = this;
    const hash = typeof state === "object" && state !== null ? this.access.store(state, values, end) : -1;
    if (hash < 0) checkState(state, this.variables);

    const slot = this.slotOf(state, hash);
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    slots[slot] = hash;
    slots[slot + 1] = ++this.size;
    if (3 * this.size > slots.length) this.rehash();
    return this.size - 1;
  }

  /** The state's number, or −1 if it is not among them. Variables that they lack are passed over. */
  find(state: State): number {
    const hash = this.access.store(state, this.scratch, 0);
    if (hash >= 0) return this.slots[this.slotOf(state, hash) + 1] - 1;
    const known = pick(state, this.variables);
    checkState(known, this.variables);
    return this.find(known);
  }

  /** Frees the hash table. Nothing can be added or found afterwards. */
  seal(): void {
    this.slots = new Int32Array(0);
  }

  valuesOf(number: number): number[] {
    const width = this.variables.length;
    return [...this.values.subarray(number * width, (number + 1) * width)];
  }

  nameOf(number: number): string {
    return `{ ${this.valuesOf(number)
      .map((value, i) => `${this.variables[i]}: ${value}`)
      .join(", ")} }`;
  }

  /** The least and the most of each variable, over the first `count` states. */
  ranges(count: number): { name: string; least: number; most: number }[] {
    return this.variables.map((name, i, { length }) => {
      let [least, most] = [Infinity, -Infinity];
      for (let at = i; at < count * length; at += length) {
        least = Math.min(least, this.values[at]);
        most = Math.max(most, this.values[at]);
      }
      return { name, least, most };
    });
  }

  /** The slot that holds this state, or else the empty one where it belongs. */
  private slotOf(state: State, hash: number): number {
    const { values, slots, variables } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.access.holds(state, values, (slots[slot + 1] - 1) * variables.length)) break;
    }
    return slot;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(4 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** The pages that are not yet written cost nothing, and copying does, so it grows by much. */
export function grown<T extends Int32Array | Float64Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(8 * array.length);
  larger.set(array);
  return larger;
}

function checkState(state: unknown, variables: readonly string[]): void {
  if (typeof state !== "object" || state === null || Array.isArray(state) || variables.length === 0) {
    throw new TypeError(`it must give a state, an object of whole numbers such as ({ n: 0 }); got ${quoted(state)}.`);
  }
  for (const name in state) checkName("state variable", name, variables);
  for (const name of variables) {
    const value = (state as State)[name];
    if (value === undefined)
      throw new TypeError(`it leaves out the state variable ${name}. Keep the others with { ...s }.`);
    if (typeof value !== "number" || value !== (value | 0)) {
      throw new RangeError(`the state variable ${name} must be a whole number within ±2³¹; got ${quoted(value)}.`);
    }
  }
}

/** Written out for these very names: a loop over them would look each up afresh, and take three times as long. */
function accessorsFor(variables: readonly string[]): Accessors {
  const each = (line: (field: string, cell: string) => string, separator: string): string =>
    variables.map((name, i) => line(`state[${JSON.stringify(name)}]`, `values[offset + ${i}]`)).join(separator);
  const compile = <T>(body: string): T => new Function("state", "values", "offset", body) as T;
  return {
    load: compile(each((field, cell) => `${field} = ${cell};`, "\n")),
    holds: compile(`return ${each((field, cell) => `${field} === ${cell}`, " && ")};`),
    store: compile(`
      let count = 0, hash = 0, value;
      for (const name in state) count++;
      ${each(
        (field, cell) => `value = ${field}; if (typeof value !== "number" || value !== (value | 0)) return -1;
        ${cell} = value; hash = Math.imul(hash ^ value, 0x9e3779b1); hash ^= hash >>> 15;`,
        "\n",
      )}
      return count === ${variables.length} ? hash & 0x3fffffff : -1;`),
  };
}
