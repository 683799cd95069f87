import type { LoadTestColumns } from "../../fit/calibration/runs.js";
import { bare } from "../tables/sheet.js";

export type Role = keyof LoadTestColumns;

const TX = "(?:tx|txn|transaction|req|request)s?";
const SECOND = "(?:s|secs?|seconds?)";
const MEAN = "(?:mean|avg|ave|average)";

/** Each unit as headers and cells write it, without punctuation, and its size in seconds or in transactions a second. */
const TIME_UNITS = {
  [SECOND]: 1,
  [`m(?:illi)?${SECOND}|milli`]: 1e-3,
  [`(?:u|μ|micro)${SECOND}`]: 1e-6,
  [`n(?:ano)?${SECOND}`]: 1e-9,
};
const RATE_UNITS = {
  [`[trq]ps|hz|(?:${TX}|1)?(?:per)?${SECOND}`]: 1,
  [`ktps|k${TX}(?:per)?${SECOND}`]: 1000,
  [`[tr]pm|(?:${TX}per|${TX}|per)min(?:ute)?`]: 1 / 60,
};

const UNITS: Record<Role, Record<string, number>> = {
  arrivalRate: RATE_UNITS,
  committedThroughput: RATE_UNITS,
  meanLatency: TIME_UNITS,
  succeeded: {},
  failed: {},
};

const LATENCY = `(?:${TX})?(?:commit|confirmation|inclusion|finality|e2e|endtoend)?(?:latency|lat|delay|(?:response|confirmation|commit|finality)time|timeto(?:commit|finality))`;
const RATE = `(?:${TX})?(?:rate|load|throughput)?`;

/** The usual names of each column, before its unit. An earlier one is preferred to a later one. */
const NAMES: Record<Role, string[]> = {
  arrivalRate: [
    `(?:actual)?(?:send|sent|sending|arrival|offered|submit|submitted|submission)${RATE}`,
    `(?:input|injection|injected|request|requested|target)?(?:${TX})?(?:rate|load)|lambda|λ|input|target`,
  ],
  committedThroughput: [
    `${MEAN}?(?:commit|committed|confirmed|finali[sz]ed|processed|achieved|actual|real|effective|sustained|measured|observed|output)${RATE}`,
    `${MEAN}?(?:${TX})?(?:throughput|goodput)${MEAN}?`,
  ],
  meanLatency: [`${MEAN}${LATENCY}${MEAN}?|${LATENCY}${MEAN}`, LATENCY, MEAN],
  succeeded: [`succ|success|successes|successful|succeeded`],
  failed: [`fail|fails|failed|failures`],
};

/** Alone, these words may head a count of transactions. They head a rate only with a unit. */
const COUNTS = /^(sent|submitted|commit|committed|confirmed|finali[sz]ed|processed)((tx|txn|transaction)s?)?$/;

/** How usual a header is for a role, from 0 on, and the size of the unit that it names. Nothing if it is not of that role. */
export function readHeader(header: string, role: Role): { rank: number; unit?: number } | undefined {
  const text = bare(header);
  if (COUNTS.test(text) && !header.includes("/")) return undefined;
  for (const [rank, name] of NAMES[role].entries()) {
    const units = Object.keys(UNITS[role]).join("|");
    // The mean may follow the unit, as in "latency_ms_avg".
    const match = new RegExp(`^(?:${name})(?:(?:in)?(${units})${MEAN}?)?$`).exec(text);
    if (match) return { rank, unit: match[1] ? unitOf(match[1], role) : undefined };
  }
  return undefined;
}

/** The size of a unit, such as "ms" or "tx/s". Nothing if it is not one of that role. */
export function unitOf(text: string, role: Role): number | undefined {
  return Object.entries(UNITS[role]).find(([spelling]) => new RegExp(`^(?:${spelling})$`).test(bare(text)))?.[1];
}

/** The size of the unit in a header that is no more than a unit of rate, such as "TPS". That may be either rate. */
export function bareRateOf(header: string): number | undefined {
  const text = bare(header).replace(new RegExp(`^${MEAN}|${MEAN}$`), "");
  return /^(s|secs?|seconds?|txs|transactions|requests)$/.test(text) && !header.includes("/")
    ? undefined
    : unitOf(text, "arrivalRate");
}

export function isUsualName(header: string): boolean {
  return Boolean(bareRateOf(header)) || (Object.keys(NAMES) as Role[]).some((role) => readHeader(header, role));
}
