import { writeWhole } from "../io/atomic.js";
import { generatorRow } from "../markov/generator.js";
import { check, checkLimit, checkOptions, oneOf, text } from "../vocabulary/checks.js";
import type { Choice } from "../vocabulary/descriptions.js";
import { type SystemInput, votingParameters } from "../vocabulary/parameters.js";
import { kindOf } from "../voting/rules.js";
import { StateSpace } from "../voting/state-space.js";

const EXPORT_FORMATS = ["matrix-market", "prism"] as const;

export interface ExportOptions {
  /** `"matrix-market"` writes `out`.mtx. `"prism"` writes `out`.tra, `out`.sta and `out`.lab. */
  format: Choice<(typeof EXPORT_FORMATS)[number]>;
  out: string;
}

/** 21 million states, and about 3 GB. */
const MAX_EXPORT_NODES = 500;

const LABELS = ["init", "deadlock", "block", "orphan", "stalled"];

type Writer = (space: StateSpace) => Iterable<string>;

/**
 * Writes the voting chain's generator for another tool to check, and returns the files' names. States are in the
 * paper's order. The files are streamed, in constant memory. Up to 500 nodes.
 */
export async function exportGenerator(input: SystemInput, options: ExportOptions): Promise<string[]> {
  const space = new StateSpace(votingParameters(input));
  checkLimit("maxNodes", space.parameters.maxNodes, MAX_EXPORT_NODES, "an export");
  checkOptions(options, { format: oneOf(EXPORT_FORMATS), out: text });
  check("format", options.format, oneOf(EXPORT_FORMATS));
  check("out", options.out, text);

  const writers: Record<string, Writer> =
    options.format === "prism" ? { tra: prismTransitions, sta: prismStates, lab: prismLabels } : { mtx: matrixMarket };
  const base = options.out.replace(new RegExp(`\\.(${Object.keys(writers).join("|")})$`), "");
  const files: string[] = [];
  for (const [extension, lines] of Object.entries(writers)) {
    files.push(`${base}.${extension}`);
    await writeWhole(`${base}.${extension}`, inBlocks(lines(space)));
  }
  return files;
}

function* matrixMarket(space: StateSpace): Generator<string> {
  yield "%%MatrixMarket matrix coordinate real general";
  yield `${space.size} ${space.size} ${moveCount(space) + space.size}`;
  for (const [from, to, rate] of entries(space)) yield `${from + 1} ${to + 1} ${rate}`;
}

/** No diagonal: PRISM would read one without complaint, and answer wrongly. */
function* prismTransitions(space: StateSpace): Generator<string> {
  yield `${space.size} ${moveCount(space)}`;
  for (const [from, to, rate] of entries(space)) if (from !== to) yield `${from} ${to} ${rate}`;
}

function* prismStates(space: StateSpace): Generator<string> {
  yield "(n,m,k)";
  let index = 0;
  for (const { n, m, k } of space.states()) yield `${index++}:(${n},${m},${k})`;
}

function* prismLabels(space: StateSpace): Generator<string> {
  yield LABELS.map((label, number) => `${number}="${label}"`).join(" ");
  let index = 0;
  for (const state of space.states()) {
    const label = LABELS.indexOf(kindOf(space.parameters, state));
    const numbers = [...(index === 0 ? [0] : []), ...(label > 0 ? [label] : [])];
    if (numbers.length > 0) yield `${index}: ${numbers.join(" ")}`;
    index++;
  }
}

function* entries(space: StateSpace): Generator<[from: number, to: number, rate: number]> {
  let from = 0;
  for (const moves of space.moves()) {
    for (const [to, rate] of generatorRow(from, moves)) yield [from, to, rate];
    from++;
  }
}

function moveCount(space: StateSpace): number {
  let count = 0;
  for (const state of space.states()) count += space.transitions(state).length;
  return count;
}

/** Lines joined into blocks, since each item costs a system call. */
function* inBlocks(lines: Iterable<string>): Generator<string> {
  let block = "";
  for (const line of lines) {
    block += `${line}\n`;
    if (block.length < 65_536) continue;
    yield block;
    block = "";
  }
  yield block;
}
