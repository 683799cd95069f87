import { grouped } from "../core/checks.js";
import { type CoupledParameters, coupledParameters } from "../core/coupled.js";
import { formatValue, mapValues } from "../core/descriptions.js";
import { type Clocks, MAX_BATCH_SIZE, PARAMETERS } from "../core/parameters.js";
import { solveBlockInterval } from "../coupled/interval/block-interval.js";
import { total } from "../math/markov/dense.js";
import { type Estimate, studentT } from "../math/numerics/statistics.js";
import { deviation, type Figures, measured, misses, Prediction } from "./check.js";
import { assumptionsOf, cautionsOf, verdictOf } from "./findings.js";
import { fitPaper, type PaperFit } from "./paper.js";
import { regimeChanges } from "./regimes.js";
import { RoundTime } from "./round-time.js";
import { intervalsOf, type Sample, type Trace } from "./sample.js";
import { fitTimed, type TimingEstimates } from "./timed.js";

export interface Known {
  nodes?: number;
  batchSize?: number;
  clocks?: Clocks;
}

export interface Fit {
  /** A fixed committee with partial batches, in seconds, fitted to all the blocks. */
  parameters: CoupledParameters;
  /** With 95% intervals, which hold if the model does. What the data cannot tell at all is left out. */
  estimates: TimingEstimates & { arrivalRate?: Estimate };
  /** For each parameter that was neither given nor estimated, what was taken and why. */
  assumed: Partial<Record<keyof CoupledParameters | "nodes", string>>;
  /** What else to know about the data and the estimates. */
  cautions: string[];
  /** Both models were fitted again to two thirds of the intervals. These figures are of the other third. */
  check: { measured: Figures; timed: Figures; paper: Figures; intervals: number };
  /** The best that the paper's model can do. */
  paperParameters: PaperFit;
  /** Whether the timed model meets the check, and one regime holds throughout. */
  fits: boolean;
  verdict: string;
  blocks: number;
  /** The share of that third that is longer than each time, as measured and by each model. */
  tails: { time: number; source: string; share: number }[];
}

const FEWEST_INTERVALS = 50;

/** Every third of these stretches is held out, so that a slow drift is in both parts. */
const STRETCHES = 18;

export function fit(trace: Trace, known: Known): Fit {
  const { sample, ends } = intervalsOf(trace);
  checkSample(trace, sample);
  const { nodes = validatorsOf(trace), clocks = "per-node" } = known;
  const fullest = trace.transactions?.reduce((most, count) => Math.max(most, count || 0), 0) ?? 0;
  const { batchSize = Math.min(MAX_BATCH_SIZE, Math.max(Number(PARAMETERS.batchSize.default), 10 * fullest)) } = known;
  if (fullest > batchSize)
    throw new RangeError(
      `batchSize must be at least the fullest block's ${grouped(fullest)} transactions; got ${batchSize}.`,
    );

  const round = new RoundTime(nodes, clocks);
  const networkOf = (estimates: TimingEstimates) => ({
    nodes,
    clocks,
    approvalProbability: 1,
    batching: "partial",
    ...mapValues(estimates, ({ mean }) => rounded(mean)),
  });
  const timed = fitTimed(sample, round, true);
  const arrivals = arrivalsOf(trace, sample, ends);
  const arrivalRate = rounded(arrivals?.mean ?? (0.1 * batchSize) / sample.mean);
  const parameters = coupledParameters({ ...networkOf(timed.estimates), batchSize, arrivalRate });

  const isHeldOut = (i: number): boolean => Math.floor((i * STRETCHES) / sample.size) % 3 === 1;
  const [training, heldOut] = [sample.where((i) => !isHeldOut(i)), sample.where(isHeldOut)];
  const paperParameters = fitPaper(training, nodes);
  const predictions = mapValues<object, Prediction>(
    { timed: networkOf(fitTimed(training, round, false).estimates), paper: { nodes, ...paperParameters } },
    (network) => new Prediction(solveBlockInterval(network), heldOut),
  );
  const figures = mapValues(predictions, (prediction) => prediction.figures());
  const missed = mapValues(predictions, (prediction, name) => misses(heldOut, prediction, figures[name]));
  const regimes = regimeChanges(sample, (interval) => trace.heights[ends[interval]]);
  const estimates = { ...timed.estimates, ...(arrivals && { arrivalRate: arrivals }) };
  return {
    parameters,
    estimates,
    assumed: assumptionsOf(parameters, estimates, known, trace),
    cautions: cautionsOf(trace, sample, timed, parameters),
    check: { measured: measured(heldOut), timed: figures.timed, paper: figures.paper, intervals: heldOut.size },
    paperParameters,
    fits: missed.timed.length === 0 && !regimes.timing,
    verdict: verdictOf(missed.timed, missed.paper, regimes, heldOut.size),
    blocks: trace.heights.length,
    tails: tailsOf(heldOut, predictions),
  };
}

/** More digits than any trace can tell would only clutter a saved fit. */
function rounded(value: number): number {
  return Number(value.toPrecision(6));
}

function checkSample({ resolution }: Trace, { size, median, mean }: Sample): void {
  if (size < FEWEST_INTERVALS) {
    throw new RangeError(
      `Too few blocks: a fit needs ${FEWEST_INTERVALS} intervals between consecutive heights, and the data have ${size}.`,
    );
  }
  if (resolution >= 60 && mean < 10 * resolution) {
    throw new RangeError(
      "The stamps are rounded to minutes, which hides the block times. A spreadsheet does that on saving: use the original file, or a format with seconds.",
    );
  }
  if (!(median > 0)) {
    throw new RangeError(
      mean < 0 || resolution === 0
        ? "The times do not rise with the height. The column must hold each block's time stamp, not its duration."
        : `Most blocks have the same stamp as the one before: the stamps are rounded to ${formatValue(resolution)} s or more, which hides the block times.`,
    );
  }
}

function validatorsOf({ validators }: Trace): number {
  const counts = validators?.filter((count) => count > 0).sort();
  if (!counts?.length)
    throw new TypeError(
      "Give the number of validators as nodes (--nodes): block times do not show it, and the data have no count.",
    );
  return counts[counts.length >> 1];
}

/** Traffic comes in waves, so the interval is from the spread between stretches, not from Poisson's law. */
function arrivalsOf({ transactions }: Trace, { values }: Sample, ends: Uint32Array): Estimate | undefined {
  const [counts, times] = [new Float64Array(STRETCHES), new Float64Array(STRETCHES)];
  for (const [i, end] of ends.entries()) {
    if (!transactions || Number.isNaN(transactions[end])) continue;
    const stretch = Math.floor((i * STRETCHES) / ends.length);
    counts[stretch] += transactions[end];
    times[stretch] += values[i];
  }
  const [count, time] = [total(counts), total(times)];
  if (count === 0) return undefined;
  const mean = count / time;
  const margin =
    (studentT(STRETCHES - 1) * deviation(counts.map((part, i) => part - mean * times[i])) * Math.sqrt(STRETCHES)) /
    time;
  return { mean, low: Math.max(0, mean - margin), high: mean + margin };
}

function tailsOf(sample: Sample, { timed, paper }: Record<string, Prediction>): Fit["tails"] {
  const end = 1.15 * Math.max(Math.min(sample.quantile(1), 2 * sample.quantile(0.999)), 1.3 * sample.median);
  const even = Array.from({ length: 161 }, (_, i) => (end * i) / 160);
  const peak = Array.from({ length: 21 }, (_, i) => sample.median + ((i - 8) * sample.spread) / 2).filter(
    (time) => time > 0 && time < end,
  );
  const times = [...new Set([...even, ...peak].map((time) => sample.edgeNear(time)))].sort((a, b) => a - b);
  const curves = {
    measured: (time: number) => 1 - sample.countUpTo(time) / sample.size,
    "with timers": (time: number) => timed.beyond(time),
    "the paper's model": (time: number) => paper.beyond(time),
  };
  return Object.entries(curves).flatMap(([source, beyond]) =>
    times.map((time) => ({ time, source, share: beyond(time) })).filter(({ share }) => share > 0.2 / sample.size),
  );
}
