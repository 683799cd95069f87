import type { Value } from "../../core/descriptions.js";
import type { RuleModel, State } from "../../core/model.js";

/** What `solvePolicy` may vary, and what for. `C` and `A` are the names that we and the adversary set. */
export interface PolicyOptions<P, M extends string, C extends keyof P = keyof P, A extends keyof P = never> {
  /** The parameters that we set anew in each state, with the values that each may take. */
  choose?: { [Name in C]: readonly P[Name][] };
  /** The parameters that an adversary sets in each state, once it has seen our choice. It wants the reward low. */
  against?: { [Name in A]: readonly P[Name][] };
  /** The price of each measure that counts. A cost is negative. The reward is the sum of price times measure. */
  maximize: { [Name in M]?: number };
}

/** What a row of a policy's table holds, beside the state and the parameters that are set in it. */
export interface PolicyColumns {
  /** The long-run probability of the state under the policy. */
  probability: number;
  /** Whether the chain can get here from the initial state under the policy. */
  reached: boolean;
  /** The parameters for which another value is as good here, with commas between. */
  tied: string;
}

/** The best policy of a model, and what it earns. */
export interface Policy<
  P = Record<string, Value>,
  S = State,
  M extends string = string,
  C extends keyof P = keyof P,
  A extends keyof P = never,
  Model = RuleModel<P, never, S, M>,
> {
  /** The parameters, with defaults filled in. Of those that vary by state, only `initial` sees the value given here. */
  parameters: P;
  /** The reward per unit time in the long run, from the initial state. Against an adversary, what we can guarantee. */
  value: number;
  /** Proved: neither the best value nor what this policy guarantees is further than this from `value`. */
  errorBound: number;
  /** Every measure under the policy, and under the adversary's replies to it. */
  measures: Record<M, number>;
  /** The best choice that is the same in all states, and its value. */
  bestFixed: { choice: Pick<P, C>; value: number };
  /** The names of the state's variables. */
  variables: readonly (keyof S)[];
  /** The number of states that any choices can reach. */
  stateCount: number;
  /** The model with the policy and the replies built in, and with `parameters` as its defaults. Any solver takes it. */
  model: Model;
  /** Our choice in a state. */
  choice(state: S): Pick<P, C>;
  /** The adversary's answer to that choice. */
  reply(state: S): Pick<P, A>;
  /** For each parameter that varies, the values that are best in a state if the others stay as they are. */
  ties(state: S): { [Name in C | A]: P[Name][] };
  /** A row for each state. A name that two columns share gets a "_" after it in the later one. */
  table(): (S & Pick<P, C | A> & PolicyColumns)[];
}
