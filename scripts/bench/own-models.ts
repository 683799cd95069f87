import { solveModel } from "dynamic-pbft";
import { kanban, polling, tandem, timedVoting } from "./chains.js";
import { type Comparison, cost, speedUp } from "./comparison.js";
import { baseline, fastest, peakMegabytes } from "./measure.js";

/** Each is timed from its definition to its answer. */
export async function* ownModels(python?: string): AsyncGenerator<Comparison> {
  const solved = (maxNodes: number) => solveModel(timedVoting(), { maxNodes });
  const { parameters, stateCount } = solved(101);
  const [voting] = await fastest(8, () => solved(101).blockRate);
  if (python) {
    const figures = speedUp(voting, baseline(python, "superlu", parameters, 2), 10);
    yield { benchmark: "own model's speed-up over SuperLU", case: "101 nodes and a timeout", size: 101, ...figures };
  }

  const chains: Record<string, () => { stateCount: number }> = {
    "227 nodes and a timeout": () => solved(227),
    "kanban, 3 cards": () => solveModel(kanban()),
    "kanban, 4 cards": () => solveModel(kanban(), { cards: 4 }),
    "polling, 12 stations": () => solveModel(polling(12)),
    "tandem, 255 places": () => solveModel(tandem()),
  };
  for (const [name, solve] of Object.entries(chains)) {
    const [{ seconds, answer: size }] = await fastest(2, () => solve().stateCount);
    const figures = cost(seconds, (voting.seconds * size) / stateCount);
    yield { benchmark: "own model's time a state, over 101 nodes'", case: name, size, ...figures };
  }

  const megabytes = peakMegabytes(`
    const { tsImport } = await import("tsx/esm/api");
    const { timedVoting } = await tsImport("./chains.ts", ${JSON.stringify(import.meta.url)});
    lib.solveModel(timedVoting(), { maxNodes: 227 })`);
  yield {
    benchmark: "peak memory, over the budget",
    case: "2 million states",
    size: 227,
    ...cost(megabytes, 1000, 1, "MB"),
  };
}
