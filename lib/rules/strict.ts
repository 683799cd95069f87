import { checkName } from "../vocabulary/checks.js";

/**
 * A copy of `values` that throws when a name it lacks is read or written. `s.brokn > 0` would otherwise be false
 * without a word. Only the prototype is a proxy, so the names that it has cost nothing.
 */
export function strictly<T extends object>(kind: string, values: T): T {
  const refuse = (name: string | symbol): void => {
    if (typeof name === "string" && !(name in Object.prototype) && name !== "toJSON")
      checkName(kind, name, Object.keys(values));
  };
  const trap = new Proxy(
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
  return Object.defineProperties(Object.create(trap), Object.getOwnPropertyDescriptors(values));
}
