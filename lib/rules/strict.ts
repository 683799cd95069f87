import { checkName } from "../core/checks.js";

/**
 * A copy of `values` that throws when a name it lacks is read or written. `s.brokn > 0` would otherwise be false
 * without a word. Only the prototype is a proxy, so the names that it has cost nothing.
 */
export function strictly<T extends object>(kind: string, values: T): T {
  return Object.defineProperties(
    Object.create(trapFor(kind, Object.keys(values))),
    Object.getOwnPropertyDescriptors(values),
  );
}

/** One for each set of names. A new prototype for each solve would show the rules ever new shapes, which slows them. */
const TRAPS = new Map<string, object>();

function trapFor(kind: string, names: readonly string[]): object {
  const refuse = (name: string | symbol): void => {
    if (typeof name === "string" && !(name in Object.prototype) && name !== "toJSON") checkName(kind, name, names);
  };
  const key = JSON.stringify([kind, names]);
  const trap =
    TRAPS.get(key) ??
    new Proxy(
      {},
      {
        get(target, name) {
          refuse(name);
          return Reflect.get(target, name);
        },
        set(_, name) {
          refuse(name);
          return false;
        },
      },
    );
  TRAPS.set(key, trap);
  return trap;
}
