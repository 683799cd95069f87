// The public API. Everything here is a promise to keep, so there is little of it.

export { lineChart } from "./charts/line-chart.js";
export type { LineChartOptions } from "./charts/options.js";
export { saveChart, showChart, showClaims, showTable } from "./charts/show.js";
export { type StateDiagram, stateDiagram } from "./charts/state-diagram.js";
export type { Chart } from "./charts/theme.js";
export { type Trend, trend } from "./charts/trend.js";
export { type BlockInterval, solveBlockInterval } from "./coupled/interval/block-interval.js";
export { type CoupledSolution, solveCoupled } from "./coupled/latency/solve-coupled.js";
export { type Elasticities, elasticities } from "./coupled/plan/elasticities.js";
export { type Plan, type PlanAnswer, type PlanOptions, plan } from "./coupled/plan/plan.js";
export type { Estimate } from "./coupled/simulation/batch-means.js";
export type { SimulationOptions } from "./coupled/simulation/run.js";
export {
  type CoupledSimulation,
  type SaturatedSimulation,
  simulate,
} from "./coupled/simulation/simulate.js";
export { type ExportOptions, exportGenerator } from "./export/export-generator.js";
export type { Progress } from "./io/progress.js";
export type { Level, MatrixLike } from "./markov/blocks.js";
export { type FiniteQbdSolution, solveFiniteQbd } from "./markov/finite-qbd.js";
export { type QbdBlocks, type QbdOptions, type QbdSolution, solveQbd } from "./markov/qbd.js";
export { buildPoolBlocks } from "./pool/matrix-geometric.js";
export { type PoolOptions, type PoolSolution, solvePool } from "./pool/solve-pool.js";
export { defineModel } from "./rules/define-model.js";
export type { RuleModel } from "./rules/definition.js";
export { type PassageTime, solvePassageTime } from "./rules/passage-time.js";
export { type ModelSolution, solveModel } from "./rules/solve-model.js";
export { type ScenarioOptions, sweepScenarios } from "./scenarios/sweep-scenarios.js";
export type { Grid } from "./sweep/points.js";
export { range } from "./sweep/range.js";
export { mergeShards } from "./sweep/shards.js";
export { type SweepOptions, sweep } from "./sweep/sweep.js";
export { type SystemOptions, type SystemSolution, solveSystem } from "./system/solve-system.js";
export { type LoadOptions, loadTable } from "./tables/load.js";
export type { Table } from "./tables/rows.js";
export { saveTable } from "./tables/save.js";
export type { ResultTable } from "./tables/schema.js";
export { type FitOptions, fitTrace, type TraceFit } from "./traces/fit-trace.js";
export { loadParameters } from "./traces/parameter-file.js";
export type { CoupledInput } from "./vocabulary/coupled.js";
export type { Clocks, PoolInput, SystemInput } from "./vocabulary/parameters.js";
export { buildGenerator, type VotingGenerator } from "./voting/generator.js";
export { solveVoting, type VotingOptions, type VotingSolution } from "./voting/solve-voting.js";
export { votingModel } from "./voting/voting-model.js";
