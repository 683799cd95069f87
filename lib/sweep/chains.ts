import { VOTING_NAMES } from "../vocabulary/parameters.js";
import type { Points } from "./points.js";

/** The distinct voting chains among the points of a sweep, largest committee first, which keeps workers even. */
export interface Chains {
  /** For each chain, one point that has it. */
  examples: Uint32Array;
  /** For each point, its chain. */
  chainOf: Uint32Array;
}

export function distinctChains({ inputs, count }: Points): Chains {
  const varies = (name: string): boolean => {
    for (let point = 1; point < count; point++) if (inputs[name](point) !== inputs[name](0)) return true;
    return false;
  };
  const columns = [...new Set(["maxNodes", ...VOTING_NAMES])].filter(varies).map((name) => inputs[name]);
  const compare = (a: number, b: number): number => {
    for (const column of columns) {
      const first = column(a);
      const second = column(b);
      if (first !== second) return first < second ? 1 : -1;
    }
    return 0;
  };

  const examples: number[] = [];
  const chainOf = new Uint32Array(count);
  for (const point of chainOf.map((_, index) => index).sort(compare)) {
    if (examples.length === 0 || compare(examples[examples.length - 1], point) !== 0) examples.push(point);
    chainOf[point] = examples.length - 1;
  }
  return { examples: Uint32Array.from(examples), chainOf };
}
