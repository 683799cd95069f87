import type { Fields } from "./subject.js";

export interface Preset {
  title: string;
  /** The notebook's table in data/, to which a test holds the preset. */
  dataset: string;
  fields: Fields;
}

const againstP = (from: string, to: string, y: string, series: string, values: string): Fields => ({
  from,
  to,
  y,
  series,
  values,
});
const pool = { model: "pool", x: "batchSize", from: "50", to: "250", series: "arrivalRate", values: "1, 5, 9" };
const figure8 = { ...againstP("0.375", "0.75", "blockProbability", "voteRate", "10, 15, 20"), settleRate: "3" };
const figure9 = againstP("0.35", "0.7", "blockRate", "settleRate", "2.5, 3, 3.5");

/** The paper's figures. */
export const PRESETS: readonly Preset[] = [
  {
    title: "7a: ζ₁ by join rate",
    dataset: "figure-07a",
    fields: againstP("0.4", "0.7", "blockProbability", "joinRate", "1.85, 2, 2.5"),
  },
  {
    title: "7b: ζ₁ by leave rate",
    dataset: "figure-07b",
    fields: againstP("0.3", "0.75", "blockProbability", "leaveRate", "2, 2.5, 3"),
  },
  { title: "8a: ζ₁ by vote rate", dataset: "figure-08", fields: figure8 },
  { title: "8b: ζ₂ by vote rate", dataset: "figure-08", fields: { ...figure8, y: "orphanProbability" } },
  { title: "9a: r₁ by settle rate", dataset: "figure-09", fields: figure9 },
  { title: "9b: r₂ by settle rate", dataset: "figure-09", fields: { ...figure9, y: "orphanRate" } },
  { title: "10a: η₁ against batch size", dataset: "figure-10", fields: { ...pool, y: "idleProbability" } },
  { title: "10b: η₂ against batch size", dataset: "figure-10", fields: { ...pool, y: "busyProbability" } },
  { title: "10c: TH against batch size", dataset: "figure-10", fields: { ...pool, y: "throughput" } },
  {
    title: "11a: TH by join rate",
    dataset: "figure-11a",
    fields: againstP("0.4", "1", "throughput", "joinRate", "1.85, 2, 2.5"),
  },
  {
    title: "11b: TH by leave rate",
    dataset: "figure-11b",
    fields: againstP("0.325", "1", "throughput", "leaveRate", "2.5, 3, 3.5"),
  },
  {
    title: "12: TH by settle rate",
    dataset: "figure-12",
    fields: againstP("0.3", "1", "throughput", "settleRate", "2.75, 3, 3.5"),
  },
  {
    title: "13: TH by vote rate",
    dataset: "figure-13",
    fields: { ...againstP("0.325", "1", "throughput", "voteRate", "10, 15, 20"), settleRate: "3" },
  },
];
