import { BINARY, type Kernels } from "#kernels";

export type { Kernels };

/** For each name: so many doubles or integers, all zero; so many doubles that may hold anything; or an array to copy. */
export type Layout = Record<string, number | { integers: number } | { uncleared: number } | Float64Array | Int32Array>;

/** The arrays of a layout, in memory that the kernels can reach. A kernel takes an array's `byteOffset`. */
export type Workspace<L extends Layout> = {
  readonly [Name in keyof L]: L[Name] extends { integers: number } | Int32Array ? Int32Array : Float64Array;
} & { readonly kernels: Kernels };

/** Where arrays come from: `workspace`, or the loans of `borrowing`. */
export type Allocator = <L extends Layout>(layout: L) => Workspace<L>;

interface Instance {
  readonly kernels: Kernels;
  readonly memory: WebAssembly.Memory;
  buffer: ArrayBuffer;
}

const PAGE = 2 ** 16;
/** WebAssembly's addresses have 32 bits. */
const MOST_BYTES = 2 ** 32 - PAGE;
/** New pages cost more than most work on them, so idle memories are kept, up to this sum. The rest is garbage. */
const MOST_BYTES_KEPT = 2 ** 26;
/** Clearing so many takes about as long as one call. */
const SMALL_BYTES = 4096;
/** Arrays start on a cache line. */
const LINE = 64;

let compiled: WebAssembly.Module | undefined;
const idle: Instance[] = [];
let idleBytes = 0;

/** Arrays that last as long as anything refers to them. Making them takes some 0.1 ms, so short work should `borrow`. */
export function workspace<L extends Layout>(layout: L): Workspace<L> {
  return layOut(instantiate(), layout);
}

/** Arrays that last until `work` returns, and must not be part of what it returns. Calls may nest. */
export function borrow<L extends Layout, T>(layout: L, work: (arrays: Workspace<L>) => T): T {
  return borrowing((lend) => work(lend(layout)));
}

/** As `borrow`, for work that takes several layouts as it goes. Each lies in a memory of its own. */
export function borrowing<T>(work: (lend: Allocator) => T): T {
  const lent: Instance[] = [];
  try {
    return work((layout) => {
      const instance = idle.pop() ?? instantiate();
      idleBytes -= instance.buffer.byteLength;
      lent.push(instance);
      return layOut(instance, layout);
    });
  } finally {
    // In reverse, so that the same work finds each memory in the same role again.
    for (const instance of lent.reverse()) {
      if (idleBytes + instance.buffer.byteLength > MOST_BYTES_KEPT) continue;
      idleBytes += instance.buffer.byteLength;
      idle.push(instance);
    }
  }
}

/** Where an entry lies, for a kernel. */
export function addressOf(array: Float64Array | Int32Array, index: number): number {
  return array.byteOffset + array.BYTES_PER_ELEMENT * index;
}

function instantiate(): Instance {
  compiled ??= new WebAssembly.Module(bytesOf(atob(BINARY)));
  let memory: WebAssembly.Memory;
  try {
    memory = new WebAssembly.Memory({ initial: 0 });
  } catch (cause) {
    const advice = 'If a limit such as "ulimit -v" is set, lift it, or set NODE_OPTIONS=--disable-wasm-trap-handler.';
    throw new RangeError(`Out of memory: WebAssembly cannot reserve its addresses. ${advice}`, { cause });
  }
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory } });
  return { kernels: exports as Kernels, memory, buffer: memory.buffer };
}

/** `Uint8Array.from` would take ten times as long as compiling. */
function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The memory grows once, before any array is made: growing would empty the arrays that exist. */
function layOut<L extends Layout>(instance: Instance, layout: L): Workspace<L> {
  const names = Object.keys(layout);
  const requests = Object.values(layout).map(requestOf);
  const bytes = requests.reduce((sum, request) => sum + request.bytes, 0);
  const used = instance.buffer.byteLength;
  if (bytes > used) grow(instance, bytes);

  // One call clears many small arrays sooner than a call for each.
  const isCleared = bytes <= SMALL_BYTES;
  if (isCleared) new Float64Array(instance.buffer, 0, bytes / 8).fill(0);

  const arrays: Record<string, unknown> = { kernels: instance.kernels };
  for (let i = 0, at = 0; i < names.length; at += requests[i++].bytes) {
    const { holdsDoubles, length, content } = requests[i];
    const { buffer } = instance;
    const array = holdsDoubles ? new Float64Array(buffer, at, length) : new Int32Array(buffer, at, length);
    if (typeof content === "object") array.set(content);
    // New pages are zero, and cost nothing until they are touched.
    else if (content === "zeros" && at < used && !isCleared) array.fill(0);
    arrays[names[i]] = array;
  }
  return arrays as Workspace<L>;
}

function grow(instance: Instance, bytes: number): void {
  const needs = `Out of memory: this solve needs ${(bytes / 2 ** 30).toFixed(1)} GiB in one piece`;
  if (bytes > MOST_BYTES) throw new RangeError(`${needs}, and WebAssembly can address 4 GiB. Solve a smaller model.`);
  try {
    instance.memory.grow(Math.ceil((bytes - instance.buffer.byteLength) / PAGE));
  } catch (cause) {
    throw new RangeError(`${needs}, which the machine did not give. Use fewer workers, or a smaller model.`, { cause });
  }
  instance.buffer = instance.memory.buffer;
}

interface Request {
  holdsDoubles: boolean;
  length: number;
  bytes: number;
  content: "zeros" | "anything" | Float64Array | Int32Array;
}

function requestOf(wanted: Layout[string]): Request {
  if (typeof wanted === "number") return request(true, wanted, "zeros");
  if (ArrayBuffer.isView(wanted)) return request(wanted instanceof Float64Array, wanted.length, wanted);
  return "integers" in wanted ? request(false, wanted.integers, "zeros") : request(true, wanted.uncleared, "anything");
}

function request(holdsDoubles: boolean, length: number, content: Request["content"]): Request {
  return { holdsDoubles, length, content, bytes: LINE * Math.ceil((length * (holdsDoubles ? 8 : 4)) / LINE) };
}
