import { formatValue } from "../../core/descriptions.js";
import type { Family } from "./family.js";
import { searchOf } from "./least-squares.js";
import type { Evidence, Run } from "./runs.js";
import { Squares } from "./squares.js";

/** A latency that needs a load nearer to capacity than this is that of a queue that grew for as long as the run lasted. */
const BRINK = 0.99;

/** Two overloaded runs of one chain seldom differ by this factor through chance. */
const COLLAPSED = 0.75;

/** A load test is often raised until the chain breaks. This finds the runs at its end that would mislead the fit. */
export function withOverloadsSorted(evidence: Evidence, family: Family): Evidence {
  const plain = withoutCollapses(evidence);
  const hidden = hiddenOverloads(plain, family);
  if (hidden.length === 0) return plain;
  const isMeasured = (run: Run): boolean => run.committedThroughput > 0;
  const unknown = hidden
    .filter((run) => !isMeasured(run))
    .map(({ place, meanLatency }) => ({
      place,
      cause: `its latency of ${formatValue(meanLatency, 3)} s is so far above the lighter runs' that the chain was probably overloaded. Give its throughput, which then shows the capacity.`,
    }));
  const rest = {
    keptUp: plain.keptUp.filter((run) => !hidden.includes(run)),
    overloaded: [...plain.overloaded, ...hidden.filter(isMeasured)],
    unused: [...plain.unused, ...unknown],
  };
  return withOverloadsSorted(rest, family);
}

/**
 * Any latency, however long, is met by a capacity just above the run's load. So one overloaded run that passed for a
 * steady one would put the capacity at its own load, with an interval of no width.
 */
function hiddenOverloads(evidence: Evidence, family: Family): Run[] {
  const { keptUp } = evidence;
  const { longest, showsExecution } = searchOf(family, evidence);
  if (!showsExecution || keptUp.length < 2) return [];
  const squares = new Squares(family, evidence, new Map(keptUp.map((run) => [run.arrivalRate, 1])));
  const best = squares.bestAt(squares.bestExecution(longest));
  const brink = BRINK * family.capacity(best.timePerTransaction);
  const latency = family.latency(best, brink);
  const hidden = keptUp.filter((run) => run.arrivalRate > brink && run.meanLatency > latency);
  return hidden.length < keptUp.length ? hidden : [];
}

/** Some chains commit less the more they are offered. Their capacity is what they committed before that began. */
function withoutCollapses({ keptUp, overloaded, unused }: Evidence): Evidence {
  const sorted: Evidence = { keptUp, overloaded: [], unused: [...unused] };
  const measured = [...keptUp, ...overloaded].filter((run) => run.committedThroughput > 0);
  for (const run of overloaded) {
    const lighter = measured.filter((other) => other.arrivalRate < run.arrivalRate);
    const most = Math.max(0, ...lighter.map((other) => other.committedThroughput));
    if (run.committedThroughput >= COLLAPSED * most) sorted.overloaded.push(run);
    else
      sorted.unused.push({
        place: run.place,
        cause: `it committed ${formatValue(run.committedThroughput, 3)} a second, and a lighter run ${formatValue(most, 3)}. Overload makes this chain slower, which the model does not show.`,
      });
  }
  return sorted;
}
