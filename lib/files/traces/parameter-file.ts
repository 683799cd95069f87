import { check, messageOf, quoted, refuseExtra, text, type Unused } from "../../core/checks.js";
import { type CoupledParameters, coupledParameters } from "../../core/coupled.js";
import type { Fit } from "../../fit/result.js";
import { writeWhole } from "../atomic.js";
import { toUtf8 } from "../tables/decode.js";
import { readBytes } from "../tables/sheet.js";

const FORMAT = "dynamic-pbft parameters";
const VERSION = 1;

/** Only `parameters` is read back. The rest tells a reader where they came from. */
export function saveFit(
  { parameters, estimates, assumed, cautions, verdict, columns, span }: Fit,
  file: string,
): Promise<void> {
  return writeWhole(
    file,
    `${JSON.stringify({ format: FORMAT, version: VERSION, parameters, verdict, estimates, assumed, cautions, columns, span }, null, 2)}\n`,
  );
}

/** The parameters of a fit that was saved with `out`. */
export async function loadParameters(file: string, ...extra: Unused): Promise<CoupledParameters> {
  refuseExtra("loadParameters", extra);
  check("The path", file, text);
  try {
    const stored = JSON.parse(toUtf8(await readBytes(file, { name: "a parameter file", maxBytes: 1e6 })).toString());
    if (stored?.format !== FORMAT || !stored.parameters) throw new TypeError("it is not a file that fit --out wrote.");
    if (stored.version !== VERSION)
      throw new RangeError(
        `its version is ${quoted(stored.version)}, and this release reads version ${VERSION}. Upgrade dynamic-pbft.`,
      );
    return coupledParameters(stored.parameters);
  } catch (error) {
    throw new Error(`Cannot read ${file} as parameters: ${messageOf(error)}`);
  }
}
