import { address, get, set } from "./memory";
import { addMultiple } from "./vectors";

/**
 * One step of GTH elimination on a square matrix of rates: removes state `last` by rerouting what enters it. Its row
 * becomes the shares of its outflow to the states before it, and that outflow is returned.
 */
export function censor(rates: usize, size: i32, last: i32): f64 {
  const exits = address(rates, last * size);
  let first = 0;
  while (first < last && get(exits, first) === 0) first++;
  let outflow: f64 = 0;
  for (let to = first; to < last; to++) outflow += get(exits, to);
  for (let to = first; to < last; to++) set(exits, to, get(exits, to) / outflow);
  for (let from = 0; from < last; from++) {
    const row = address(rates, from * size);
    const inflow = get(row, last);
    if (inflow !== 0) addMultiple(address(row, first), inflow, address(exits, first), last - first);
  }
  return outflow;
}
