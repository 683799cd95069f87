import { grouped } from "../core/checks.js";
import type { CoupledParameters } from "../core/coupled.js";
import { formatValue } from "../core/descriptions.js";
import { percent } from "./check.js";
import type { Fit, Known } from "./fit.js";
import type { Sample, Trace } from "./sample.js";
import type { TimedFit } from "./timed.js";

export function assumptionsOf(
  { batchSize, arrivalRate }: CoupledParameters,
  estimates: Fit["estimates"],
  known: Known,
  trace: Trace,
): Fit["assumed"] {
  const churn = "0: block times do not show churn, so the committee is fixed.";
  return {
    approvalProbability: "1: block times do not show it, so every lost round is put down to the leader.",
    joinRate: churn,
    leaveRate: churn,
    ...(!known.clocks && {
      clocks: "per-node: validators vote at the same time. Shared clocks would fit as well, at another vote rate.",
    }),
    ...(!known.batchSize && {
      batchSize: `${grouped(batchSize)}: it was not given. Capacity, and the latency under a heavy load, rest on it.`,
    }),
    ...(!estimates.arrivalRate && {
      arrivalRate: `${formatValue(arrivalRate, 3)}, a tenth of capacity: the data have no ${trace.transactions ? "transactions" : "transaction counts"}.`,
    }),
    ...(!estimates.roundTimeout && {
      roundTimeout:
        "0: no block was slow beyond the peak's own tail, so the data do not show it. Set it before you ask what a silent leader costs.",
    }),
  };
}

export function cautionsOf(
  trace: Trace,
  sample: Sample,
  { estimates, halts, paired = 0, timeoutsBy }: TimedFit,
  { batchSize, maxNodes }: CoupledParameters,
): string[] {
  const { heights, resolution, transactions, validators } = trace;
  const { blockDelay, voteRate, settleRate, leaderFailureProbability, roundTimeout } = estimates;
  const gaps = heights.length - 1 - sample.size;
  const early = sample.countUpTo(blockDelay.low - resolution) / sample.size;
  const losses = Math.round(leaderFailureProbability.mean * sample.size);
  const full = transactions ? transactions.filter((count) => count >= batchSize).length / transactions.length : 0;
  const unbounded = Object.entries({ vote: voteRate, settle: settleRate })
    .filter(([, { high }]) => high === Infinity)
    .map(([name]) => name);
  const count = (number: number, thing: string): string => `${grouped(number)} ${thing}${number === 1 ? "" : "s"}`;
  return [
    blockDelay.high - blockDelay.low > 0.02 * sample.median
      ? `A delay trades off against a slow vote: any from ${formatValue(blockDelay.low, 3)} to ${formatValue(blockDelay.high, 3)} s fits. Their sum is known far better than either.`
      : "The delay is told from the vote only by the peak's shape, which the clocks' jitter has a part in. Their sum is known far better than either.",
    unbounded.length > 0 && `The data set no upper bound on the ${unbounded.join(" or the ")} rate.`,
    timeoutsBy === "rounds" && "Lost rounds were counted from the data's round numbers.",
    timeoutsBy === "none" && "A timeout that is short beside the spread of block times would not have been seen.",
    roundTimeout && losses < 10 && `The timeout rests on ${count(losses, "lost round")}.`,
    paired > losses / 10 &&
      `Beside ${count(paired, "slow block")} stands an early one, so a wrong stamp may be the cause. They were counted as lost rounds, and the failure probability's interval reaches down to none of them.`,
    halts > 0 &&
      `${count(halts, "interval")} too long for any timeouts, up to ${formatValue(sample.quantile(1), 4)} s, did not enter the fit. The model has no halts.`,
    early > 0.001 && `${percent(early)} of intervals are shorter than the delay. They were taken for clock skew.`,
    gaps > 0 && `The heights have ${count(gaps, "gap")}. No interval was taken across one.`,
    resolution >= 0.1 && `The stamps are rounded to ${resolution} s, and the fit and the check allow for that.`,
    full > 0.05 && `${percent(full)} of blocks are full, so more may have arrived than was counted.`,
    validators?.some((size) => size > 0 && size !== maxNodes) &&
      `The data's validator count is not ${maxNodes} throughout.`,
  ].filter((caution) => typeof caution === "string");
}

export function verdictOf(
  timed: readonly string[],
  paper: readonly string[],
  regimes: { timing?: string; slowBlocks?: string },
  heldOut: number,
): string {
  const check = `${grouped(heldOut)} intervals that it was not fitted to`;
  return [
    regimes.timing &&
      `The regime changes within the data, so no one set of parameters fits. ${regimes.timing} Fit each part by itself.`,
    timed.length > 0
      ? `The model is a poor fit. On ${check}, ${timed.join("; ")}.`
      : !regimes.timing &&
        `The model fits. On ${check}, it meets the median, the mean and the slow blocks, within tolerance or chance.`,
    heldOut < 300 && "So few make a weak check.",
    regimes.slowBlocks && `Slow blocks come in spells, where the model spreads them evenly. ${regimes.slowBlocks}`,
    paper.length > 0
      ? `The paper's model does not fit: ${paper[0]}.`
      : "The paper's model, with no timers, passes the check.",
  ]
    .filter(Boolean)
    .join(" ");
}
