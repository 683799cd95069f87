import { Matrix } from "../numerics/ml-matrix.cjs";
import type { Level } from "./blocks.js";
import { chainOf, type Entry } from "./sparse/chain.js";

/** A generator in compressed rows: row i is entries `rowStarts[i]` to `rowStarts[i + 1]`, columns ascending. */
export interface SparseGenerator {
  /** The number of states. */
  size: number;
  /** Where each row begins, and last where the last one ends. */
  rowStarts: Int32Array;
  /** The column of each entry. */
  columns: Int32Array;
  /** The rates, the diagonal included. */
  values: Float64Array;
}

/** A state's moves as a row of the generator: with the diagonal, and columns ascending. */
export function generatorRow(state: number, moves: readonly Entry[]): Entry[] {
  const diagonal: Entry = [state, moves.reduce((sum, [, rate]) => sum - rate, 0)];
  return [...moves, diagonal].sort((a, b) => a[0] - b[0]);
}

/** Builds a generator from each state's moves, in the order of the states. */
export function sparseGenerator(movesByState: Iterable<readonly Entry[]>): SparseGenerator {
  function* rows(): Generator<Entry[]> {
    let state = 0;
    for (const moves of movesByState) yield generatorRow(state++, moves);
  }
  const { size, starts, targets, rates } = chainOf(rows());
  return { size, rowStarts: starts, columns: targets, values: rates };
}

/** Cuts a block-tridiagonal generator into dense levels of the given sizes. */
export function levelsOf({ rowStarts, columns, values }: SparseGenerator, sizes: readonly number[]): Level<Matrix>[] {
  let end = 0;
  return sizes.map((size, k) => {
    const start = end;
    end += size;
    const block = (firstColumn: number, width: number): Matrix => {
      const matrix = Matrix.zeros(size, width);
      for (let row = 0; row < size; row++) {
        for (let at = rowStarts[start + row]; at < rowStarts[start + row + 1]; at++) {
          const column = columns[at] - firstColumn;
          if (column >= 0 && column < width) matrix.set(row, column, values[at]);
        }
      }
      return matrix;
    };
    return {
      ...(k > 0 && { down: block(start - sizes[k - 1], sizes[k - 1]) }),
      local: block(start, size),
      ...(k + 1 < sizes.length && { up: block(end, sizes[k + 1]) }),
    };
  });
}

/** How far `law` is from balance: ‖πQ‖₁ as a share of the total flow. */
export function balanceResidual({ size, rowStarts, columns, values }: SparseGenerator, law: ArrayLike<number>): number {
  const net = new Float64Array(size);
  let flow = 0;
  for (let row = 0; row < size; row++) {
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      net[columns[at]] += law[row] * values[at];
      flow += law[row] * Math.abs(values[at]);
    }
  }
  return net.reduce((sum, value) => sum + Math.abs(value), 0) / flow;
}
