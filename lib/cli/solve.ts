import { type Command, Option } from "commander";
import { type PoolMethod, solvePool } from "../pool/solve-pool.js";
import { solveSystem } from "../system/solve-system.js";
import { verdict } from "../system/verdict.js";
import { COMMIT_MEASURES, formatValue, type Measure, POOL_MEASURES, VOTING_MEASURES } from "../vocabulary/measures.js";
import { PARAMETERS, type ParameterName, type PoolInput, type SystemInput } from "../vocabulary/parameters.js";
import type { VotingMethod } from "../voting/solve-voting.js";
import { addParameterFlags } from "./flags.js";
import { JSON_FLAG, report, section, withExamples } from "./terminal.js";

interface SolveFlags {
  method?: VotingMethod;
  poolMethod?: PoolMethod;
  json?: boolean;
}

export function addSolve(program: Command): void {
  const command = program
    .command("solve")
    .summary("solve one network")
    .description("Solves one network. Given --block-rate and --orphan-rate, it solves the paper's queue alone.");
  const given = addParameterFlags(command, Object.keys(PARAMETERS) as ParameterName[]);
  command
    .addOption(new Option("--method <name>", "for the voting chain: rounds (default) or rg").conflicts("blockRate"))
    .option("--pool-method <name>", "for the queue: closed-form (default) or matrix-geometric")
    .option(...JSON_FLAG)
    .action((flags: SolveFlags) =>
      "blockRate" in given || "orphanRate" in given
        ? showPool(given as unknown as PoolInput, flags)
        : showSystem(given, flags),
    );
  withExamples(command, [
    "solve --max-nodes 101 --join-rate 2.5",
    "solve --L 1 --N 5 --mu 2 --p 0.8 --lambda 20 --json",
    "solve --r1 0.7 --r2 0.1 --b 50 --lambda 9",
  ]);
}

function showSystem(input: SystemInput, { method, poolMethod, json }: SolveFlags): void {
  const result = solveSystem(input, { method, poolMethod });
  report(
    result,
    json,
    measureSection(`Voting (${result.method}, residual ${formatValue(result.residual, 1)})`, VOTING_MEASURES, result),
    measureSection(`The paper's queue (${result.poolMethod})`, POOL_MEASURES, result),
    measureSection("What is committed", COMMIT_MEASURES, result),
    verdict(result, result.parameters.arrivalRate),
  );
}

function showPool(input: PoolInput, { poolMethod, json }: SolveFlags): void {
  const result = solvePool(input, { method: poolMethod });
  report(
    result,
    json,
    measureSection(`The paper's queue (${result.method})`, POOL_MEASURES, result),
    result.stable ? "The queue is stable." : "The queue is overloaded (unstable): the pool grows without bound.",
  );
}

function measureSection<Name extends string>(
  title: string,
  measures: Readonly<Record<Name, Measure>>,
  result: NoInfer<Record<Name, unknown>>,
): string {
  const row = (name: Name): string[] => [
    name,
    measures[name].symbol,
    formatValue(result[name]),
    measures[name].meaning,
  ];
  return section(title, (Object.keys(measures) as Name[]).map(row));
}
