import { readFile } from "node:fs/promises";
import { type CoupledInput, coupledParameters } from "../../core/coupled.js";
import { formatValue, mapValues } from "../../core/descriptions.js";
import { SHORTHANDS } from "../../core/parameters.js";
import { underBacklog } from "../../coupled/cycle.js";
import { System } from "../../coupled/system.js";
import { writeWhole } from "../../files/atomic.js";
import { filesFor } from "../../files/formats.js";
import { DEFAULT_FIELDS, type Fields, modelOf, readStudy } from "./study.js";

/** Copies the page that the build assembled from `browser/`, to open on this network, and returns the file's name. */
export async function writeExplorer(out: string, input: CoupledInput = {}): Promise<string> {
  const [[file]] = filesFor(out, ["html", "htm"], ["html"]);
  const page = await readFile(new URL("./explorer.html", import.meta.url), "utf8");
  const opening = Object.keys(input).length > 0 ? String(new URLSearchParams(fieldsOf(input))) : "";
  await writeWhole(
    file,
    page.replace('data-opening=""', () => `data-opening="${opening.replaceAll("&", "&amp;")}"`),
  );
  return file;
}

/** A network with timers opens on its latency against the load. */
function fieldsOf(input: CoupledInput): Fields {
  const parameters = coupledParameters(input);
  let fields: Fields = mapValues({ ...parameters }, String);
  if (parameters.joinRate === 0) {
    for (const name of Object.keys(SHORTHANDS.nodes.sets)) delete fields[name];
    fields.nodes = String(parameters.maxNodes);
  }
  if (modelOf({ ...DEFAULT_FIELDS, ...fields }) === "coupled") {
    const capacity = parameters.batchSize * underBacklog(System.of(parameters)).blockRate;
    const from = parameters.batching === "full" ? capacity / 20 : Math.min(parameters.arrivalRate, capacity / 20);
    fields = {
      ...fields,
      model: "coupled",
      x: "arrivalRate",
      y: "meanLatency",
      from: formatValue(from * 0.9, 2),
      to: formatValue(0.95 * capacity, 3),
    };
  }
  const [problem] = Object.values(readStudy({ ...DEFAULT_FIELDS, ...fields }).problems);
  if (problem) throw new RangeError(problem);
  return fields;
}
