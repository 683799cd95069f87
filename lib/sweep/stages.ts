import { solvePool } from "../pool/solve-pool.js";
import { commitMeasures } from "../system/solve-system.js";
import { messageOf } from "../vocabulary/checks.js";
import { COMMIT_MEASURES, POOL_MEASURES, VOTING_MEASURES } from "../vocabulary/measures.js";
import { POOL_NAMES, VOTING_NAMES } from "../vocabulary/parameters.js";
import { solveVoting } from "../voting/solve-voting.js";
import type { Column, Value } from "./points.js";

export type StageName = "voting" | "pool";

/** A run of solves for one thread. `inputs` holds one row after another, in the order of the stage's inputs. */
export interface Chunk {
  stage: StageName;
  inputs: Value[];
}

/** One row of outputs after another, and the message of each row that failed. */
export interface Solved {
  outputs: Float64Array;
  errors: [row: number, message: string][];
}

interface Stage {
  inputs: readonly string[];
  outputs: readonly string[];
  solve(parameters: never): object;
  /** A rough cost. It only decides how the work is cut up and whether threads are worth starting. */
  seconds(inputs: Record<string, Column>, row: number): number;
}

export const STAGES: Record<StageName, Stage> = {
  voting: {
    inputs: VOTING_NAMES,
    outputs: Object.keys(VOTING_MEASURES),
    solve: solveVoting,
    seconds: ({ maxNodes }, row) => 5e-5 + 5e-9 * (Number(maxNodes(row)) + 10) ** 3,
  },
  pool: {
    inputs: POOL_NAMES,
    outputs: [...Object.keys(POOL_MEASURES), ...Object.keys(COMMIT_MEASURES)],
    solve(parameters) {
      const pool = solvePool(parameters);
      return Object.assign(pool, commitMeasures(pool.parameters));
    },
    seconds: ({ batchSize }, row) => 2e-6 + 1e-7 * Number(batchSize(row)),
  },
};

/** Worker threads run this too. */
export default function solveChunk({ stage, inputs }: Chunk): Solved {
  const { inputs: names, outputs: measures, solve } = STAGES[stage];
  const rows = inputs.length / names.length;
  const solved: Solved = { outputs: new Float64Array(rows * measures.length), errors: [] };
  for (let row = 0; row < rows; row++) {
    const parameters: Record<string, Value> = {};
    for (let i = 0; i < names.length; i++) parameters[names[i]] = inputs[row * names.length + i];
    try {
      const result = solve(parameters as never) as Record<string, number | boolean>;
      for (let i = 0; i < measures.length; i++) solved.outputs[row * measures.length + i] = Number(result[measures[i]]);
    } catch (error) {
      solved.errors.push([row, messageOf(error)]);
    }
  }
  return solved;
}
