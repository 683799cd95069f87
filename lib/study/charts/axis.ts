/** Values that differ by a smaller share than this differ by rounding. */
const NOISE = 1e-11;

/** The encoding of a numeric axis that suits the values and its length in pixels. */
export function axisOf(
  field: "x" | "y",
  title: string,
  values: readonly number[],
  type: string | undefined,
  pixels: number,
): object {
  const most = values.reduce((a, b) => Math.max(a, b), values[0] ?? 1);
  const least = values.reduce((a, b) => Math.min(a, b), most);
  const largest = Math.max(most, -least);
  const isLog = type === "log";
  const isExtreme = (largest > 0 && (isLog ? least : largest) < 1e-4) || largest > 1e9;
  const tickCount = Math.max(3, Math.round(pixels / 60));
  const isFlat = most - least <= NOISE * largest;
  const isWhole = !isFlat && values.every(Number.isInteger) && (field === "x" || most > 1);
  const whole =
    isWhole && most - least < 2 * tickCount
      ? Array.from({ length: most + 1 - (least < most / 3 && least > 0 ? 0 : least) }, (_, i) => most - i).reverse()
      : undefined;
  const ticks = (isLog ? logTicks(least, most) : undefined) ?? whole;
  const axis = {
    format: isExtreme ? ".12~e" : ",.12~r",
    ...(ticks ? { values: ticks, tickCount: 2 * ticks.length } : { tickCount }),
  };
  const common = { field, title, type: "quantitative", axis };

  if (isFlat) {
    const margin = largest / 10 || 1;
    return { ...common, scale: { type, domain: [least - margin, most + margin], zero: false, nice: false } };
  }
  if (!isLog)
    return { ...common, scale: field === "x" ? { nice: false, zero: false } : { zero: least < most / 3 && most > 0 } };
  // Vega's own padding can carry the ends out of a double's range, and then every point lands on one line.
  const padding = Math.exp((Math.log(most) - Math.log(least)) * (8 / pixels));
  const domain = [Math.max(least / padding, Number.MIN_VALUE), Math.min(most * padding, Number.MAX_VALUE)];
  return {
    ...common,
    axis: { ...axis, format: isExtreme ? ".2~e" : axis.format },
    scale: { type, nice: false, domain },
  };
}

/** 1, 2 and 5 in each decade, or fewer over a wide range. Vega would draw nine lines a decade. */
function logTicks(least: number, most: number): number[] | undefined {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  if (!(most > 5 * least)) return undefined;
  const stride = Math.ceil((last - first) / 9);
  const decades = Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((power) => power % stride === 0);
  const ticks = decades.flatMap((power) =>
    (last - first > 4 ? [1] : [1, 2, 5]).map((digit) => Number(`${digit}e${power}`)),
  );
  return ticks.filter((tick) => tick > 1e-308 && tick < Infinity);
}
