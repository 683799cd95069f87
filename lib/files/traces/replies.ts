import { messageOf, quoted } from "../../core/checks.js";

/** Only the parts that are read. */
interface Reply {
  jsonrpc?: string;
  error?: { message?: string; data?: string };
  result?: Reply | null;
  block_metas?: Reply[];
  block?: Reply;
  header?: { height: unknown; time: unknown };
  num_txs?: unknown;
  data?: { txs?: unknown[] | null };
  last_commit?: { round?: unknown; signatures?: unknown[] | null };
  transactions?: unknown;
}

const [QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('"\\{}');

/** A note may stand above the first object. */
export function isJson(utf8: Buffer): boolean {
  return /^\s*(\[\s*)*(\{\s*["}]|\]\s*$)/m.test(utf8.toString("utf8", 0, 1000));
}

/** The outermost objects of a text: one, an array of them, or any number one after another. Each is parsed alone. */
export function* objectsIn(utf8: Buffer): Generator<object> {
  let [depth, start, count] = [0, 0, 0];
  for (let at = 0; at < utf8.length; at++) {
    const byte = utf8[at];
    if (byte === QUOTE && depth > 0) {
      for (at++; at < utf8.length && utf8[at] !== QUOTE; at++) if (utf8[at] === BACKSLASH) at++;
    } else if (byte === OPEN) {
      if (depth++ === 0) start = at;
    } else if (byte === CLOSE && depth > 0 && --depth === 0) {
      yield parsed(utf8.toString("utf8", start, at + 1), ++count);
    }
  }
  if (depth > 0) throw new RangeError(`it is cut short in its JSON object ${count + 1}.`);
}

function parsed(text: string, number: number): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new RangeError(`its JSON object ${number} is damaged: ${messageOf(error)}.`);
  }
}

/** The blocks in a reply of CometBFT's /block or /blockchain, or of eth_getBlockByNumber. Any other object is a row. */
export function blocksIn(object: object): object[] {
  if (typeof object !== "object" || object === null)
    throw new TypeError(`each row must be an object; got ${quoted(object)}.`);
  const { error, jsonrpc, result, block_metas, block, header, num_txs, data, last_commit, transactions } =
    object as Reply;
  if (jsonrpc && error)
    throw new RangeError(`it holds a node's error, not a block: ${quoted(error.data ?? error.message)}.`);
  if (result !== undefined) return result === null ? [] : blocksIn(result);
  if (block_metas) return block_metas.flatMap(blocksIn);
  if (block?.header) return blocksIn(block);
  if (!header?.height) return [Array.isArray(transactions) ? { ...object, transactions: transactions.length } : object];
  return [
    {
      height: header.height,
      time: header.time,
      transactions: num_txs ?? (data && (data.txs?.length ?? 0)),
      lastCommitRound: last_commit?.round,
      validators: last_commit?.signatures?.length,
    },
  ];
}
