import type { Point } from "./lines.js";

/** The encoding of a numeric axis that suits the points and its length in pixels. */
export function axisOf(
  field: "x" | "y",
  title: string,
  points: readonly Point[],
  type: "linear" | "log" = "linear",
  pixels: number,
): object {
  const values = points.map((point) => point[field]).filter((value) => typeof value === "number");
  const most = values.reduce((a, b) => Math.max(a, b), 0);
  const least = values.reduce((a, b) => Math.min(a, b), most);
  const isExtreme = (type === "log" ? least : most) < 1e-4 || most > 1e9;
  const axis = { format: isExtreme ? "~e" : ",~r", tickCount: Math.max(3, Math.round(pixels / 60)) };
  const common = { field, title, type: "quantitative" };
  if (type === "log")
    return { ...common, scale: { type, nice: false, padding: 8 }, axis: { ...axis, values: logTicks(least, most) } };
  return { ...common, axis, scale: field === "x" ? { nice: false, zero: false } : { zero: least < most / 3 } };
}

/** 1, 2 and 5 in each decade, or fewer over a wide range. Vega would draw nine lines a decade. */
function logTicks(least: number, most: number): number[] | undefined {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  if (!(most > 5 * least)) return undefined;
  const stride = Math.ceil((last - first) / 9);
  const decades = Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((power) => power % stride === 0);
  return decades.flatMap((power) => (last - first > 4 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${power}`)));
}
