import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildGenerator, defineModel, exportGenerator } from "dynamic-pbft";
import { denseRows, scratch } from "../../helpers.js";

const parameters = { maxNodes: 7, joinRate: 1 / 3, clocks: "per-node" };
const { Q, states } = buildGenerator(parameters);

async function exported(context, format) {
  const files = await exportGenerator(parameters, { format, out: join(scratch(context), "model") });
  return files.map((file) => readFileSync(file, "utf8").trimEnd().split("\n"));
}

function matrixOf(lines, base) {
  const matrix = states.map(() => states.map(() => 0));
  for (const [i, j, value] of lines.map((line) => line.split(" ").map(Number))) matrix[i - base][j - base] += value;
  return matrix;
}

test("the Matrix Market file is Q, exactly", async (context) => {
  const [[banner, sizes, ...entries]] = await exported(context, "matrix-market");
  assert.equal(banner, "%%MatrixMarket matrix coordinate real general");
  assert.equal(sizes, `${Q.size} ${Q.size} ${entries.length}`);
  assert.deepEqual(matrixOf(entries, 1), denseRows(Q));
});

test("the PRISM files hold Q without its diagonal, the states and their labels", async (context) => {
  const [[sizes, ...moves], stateLines, [names, ...labels]] = await exported(context, "prism");
  assert.equal(sizes, `${Q.size} ${moves.length}`);
  assert.deepEqual(
    matrixOf(moves, 0),
    denseRows(Q).map((row, i) => row.with(i, 0)),
  );
  assert.deepEqual(stateLines, ["(n,m,k)", ...states.map(({ n, m, k }, i) => `${i}:(${n},${m},${k})`)]);
  assert.equal(names, '0="init" 1="deadlock" 2="block" 3="orphan" 4="stalled"');
  assert.deepEqual(labels.slice(0, 4), ["0: 0 4", "1: 4", "2: 4", "4: 3"]);
  const blocks = states.flatMap(({ n, m }, i) => (3 * m > 2 * n ? [`${i}: 2`] : []));
  assert.deepEqual(
    labels.filter((line) => line.endsWith(" 2")),
    blocks,
  );
});

test("too large an export is refused", async () => {
  await assert.rejects(exportGenerator({ maxNodes: 501 }, { format: "prism", out: "never" }), /at most 500/);
});

test("names that PRISM cannot read are spelt out, and stay apart", async (context) => {
  const model = defineModel({
    initial: () => ({ α: 0, "β₁": 1, alpha: 2, 甲: 3, 乙: 4, max: 5 }),
    events: { stay: { rate: () => 1, to: (s) => s } },
    measures: { Ω: () => true, init: () => true, _init: () => false },
  });
  const files = await exportGenerator({}, { model, format: "prism", out: join(scratch(context), "greek") });
  const [, variables, labels] = files.map((file) => readFileSync(file, "utf8").split("\n")[0]);
  assert.equal(variables, "(alpha_2,beta1,alpha,_,__2,_max)");
  assert.equal(labels, '0="init" 1="deadlock" 2="Omega" 3="_init_2" 4="_init"');
});
