import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { Workspace } from "../kernels/workspace.js";

/** So many fit the first-level cache. */
const DRAWN_AHEAD = 512;

/** The integers of the kernels' record `Generator`, and which of them counts the numbers used. */
const [FIELDS, USED] = [6, 4];

/** That record for a seed, with room for its numbers. */
export function generatorOf(seed: number): Int32Array {
  const generator = xoroshiro128plus(seed);
  generator.jump(); // nearby seeds begin alike
  const [firstHigh, firstLow, secondHigh, secondLow] = generator.getState();
  const record = new Int32Array(FIELDS + 2 * DRAWN_AHEAD);
  record.set([firstLow, firstHigh, secondLow, secondHigh, DRAWN_AHEAD, DRAWN_AHEAD]);
  return record;
}

/** Random numbers in [0, 1), from the same stream as the kernels draw from. */
export function uniformsFrom({ kernels, generator }: Workspace<{ generator: Int32Array }>): () => number {
  const numbers = new Float64Array(generator.buffer, generator.byteOffset + 4 * FIELDS, DRAWN_AHEAD);
  return () => {
    if (generator[USED] === DRAWN_AHEAD) kernels.drawAhead(generator.byteOffset);
    return numbers[generator[USED]++];
  };
}
