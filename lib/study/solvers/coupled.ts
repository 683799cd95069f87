import { flattened } from "../../core/cells.js";
import { COUPLED, type CoupledInput, SIMULATION } from "../../core/coupled.js";
import { solveCoupled } from "../../coupled/latency/solve-coupled.js";
import { simulate } from "../../coupled/simulation/simulate.js";
import { NETWORK } from "./paper.js";
import type { Model } from "./solver.js";

/** In this order the points of one network are solved one after another, and share the transform of its rounds. */
const BY_NETWORK = [...new Set([...NETWORK, ...Object.keys(COUPLED.parameters)])];

export const coupledModel: Model = {
  address: "coupled",
  identity: "coupled",
  vocabulary: COUPLED,
  shares: NETWORK,
  stages: [
    {
      name: "point",
      inputs: BY_NETWORK,
      outputs: Object.keys(COUPLED.measures),
      isShared: true,
      solve: solveCoupled,
      seconds: ({ maxNodes, leaveRate }, row) =>
        leaveRate(row) === 0 ? 0.05 : 0.05 + 5e-4 * Number(maxNodes(row)) ** 2,
    },
  ],
};

/** The seed is a parameter like any other, so a row does not depend on who solves it. */
export const simulationModel: Model = {
  address: "simulation",
  identity: "simulation",
  vocabulary: SIMULATION,
  stages: [
    {
      name: "point",
      inputs: Object.keys(SIMULATION.parameters),
      outputs: Object.keys(SIMULATION.measures),
      solve: ({ seed, precision, maxEvents, ...network }: CoupledInput & Record<string, number>) =>
        Object.fromEntries(flattened(simulate(network, { seed, precision, maxEvents }))),
      seconds: () => 1,
    },
  ],
};
