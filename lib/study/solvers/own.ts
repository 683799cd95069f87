import { addedTo, LOAD_PARAMETERS, RUN_SETTINGS, simulated, underLoad } from "../../core/coupled.js";
import { inputsOf, pick, type Vocabulary } from "../../core/descriptions.js";
import type { AnyModel } from "../../core/model.js";
import { System } from "../../coupled/system.js";
import { explore } from "../../rules/explore.js";
import { digestOf } from "../../rules/measures.js";
import { protocolRulesOf } from "../../rules/protocol/from-model.js";
import type { ParameterValues } from "../../rules/protocol/protocol.js";
import { solveExplored } from "../../rules/solve-model.js";
import type { SolverChoice } from "./choice.js";
import { latencyStage, simulationStage } from "./coupled.js";
import { DIGEST, type Solver, type Stage } from "./solver.js";

/**
 * The solvers of a user's model. It is solved by itself, unless a parameter of the load is given, which puts it under
 * load, or a setting of a run, which simulates it.
 *
 * @param address the URL of the file that exports it, if one does.
 */
export function ownChoice(rules: AnyModel, address?: string): SolverChoice {
  const ownInputs = inputsOf(rules.vocabulary);
  const parameters = addedTo(rules.vocabulary, { ...LOAD_PARAMETERS, ...RUN_SETTINGS });
  return {
    address,
    rules,
    vocabulary: { ...rules.vocabulary, parameters },
    solverFor(names) {
      const namesAny = (added: object): boolean =>
        names.some((name) => Object.hasOwn(added, name) && !Object.hasOwn(ownInputs, name));
      const isSimulated = namesAny(RUN_SETTINGS);
      const isLoaded = isSimulated || namesAny(LOAD_PARAMETERS);
      const way = isLoaded ? loaded(rules, isSimulated) : alone(rules);
      return { address, identity: identityOf(rules, way.vocabulary), isOwn: true, ...way };
    },
  };
}

/** The one model that a module exports. */
export function modelIn(exported: Record<string, { default?: unknown }>): unknown {
  const candidates = [exported.default?.default ?? exported.default ?? Object.values(exported)].flat();
  const models = new Set(candidates.filter((each) => (each as Partial<AnyModel>)?.events));
  if (models.size !== 1) throw new TypeError("it must export one model, as in: export default defineModel({ … })");
  return [...models][0];
}

type Way = Pick<Solver, "vocabulary" | "stages" | "shares">;

function alone(rules: AnyModel): Way {
  const stage: Stage = {
    name: "point",
    inputs: Object.keys(rules.vocabulary.parameters),
    outputs: [...Object.keys(rules.measures), DIGEST],
    solve(parameters) {
      const explored = explore(rules, parameters);
      return { ...solveExplored(explored), [DIGEST]: digestOf(explored) };
    },
    digest: (parameters) => digestOf(explore(rules, parameters)),
  };
  return { vocabulary: rules.vocabulary, stages: [stage] };
}

function loaded(rules: AnyModel, isSimulated: boolean): Way {
  const protocol = protocolRulesOf(rules);
  const network = Object.keys(protocol.parameters);
  const clash = isSimulated && network.find((name) => Object.hasOwn(RUN_SETTINGS, name));
  if (clash) throw new TypeError(`A simulated sweep has a "${clash}" of its own. Give the model's another name.`);
  const vocabulary = isSimulated ? simulated(protocol) : underLoad(protocol);

  let system: System | undefined;
  const systemAt = (parameters: ParameterValues): System => {
    system = system?.with(parameters) ?? System.of(parameters, { model: rules });
    return system;
  };
  let latest: { key: string; digest: number } | undefined;
  const digest = (parameters: ParameterValues): number => {
    const own = pick(parameters, network);
    const key = JSON.stringify(own);
    const measures = { ...rules.measures, [DIGEST]: rules.betweenRounds } as AnyModel["measures"];
    if (latest?.key !== key)
      latest = { key, digest: digestOf({ ...explore(rules, own), model: { ...rules, measures } }) };
    return latest.digest;
  };

  const { outputs, solve, ...stage } = isSimulated
    ? simulationStage(vocabulary, systemAt)
    : latencyStage(vocabulary, network, systemAt);
  const solveAndDigest: Stage["solve"] = (parameters) => ({ ...solve(parameters), [DIGEST]: digest(parameters) });
  return {
    vocabulary,
    shares: isSimulated ? undefined : network,
    stages: [{ ...stage, outputs: [...outputs, DIGEST], solve: solveAndDigest, digest }],
  };
}

function identityOf(
  { formulas, initial, events, measures, betweenRounds }: AnyModel,
  { parameters }: Vocabulary,
): string {
  const defaults = Object.entries(parameters).map(([name, parameter]) => [name, parameter.default]);
  const asText = (_: string, value: unknown): unknown => (typeof value === "function" ? String(value) : value);
  return JSON.stringify([defaults, formulas, initial, events, measures, betweenRounds], asText);
}
