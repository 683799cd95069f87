/**
 * A result as cells. `parameters` becomes a cell for each input, and an estimate becomes three, such as
 * `meanLatency.low`. Lists and functions have no place in a cell and are left out.
 */
export function flattened(row: object, prefix = ""): [name: string, value: unknown][] {
  return Object.entries(row).flatMap(([name, value]) => {
    if (value === null || ["number", "boolean", "string"].includes(typeof value)) return [[prefix + name, value]];
    if (typeof value !== "object" || "length" in value) return [];
    return flattened(value, name === "parameters" ? prefix : `${prefix}${name}.`);
  });
}
