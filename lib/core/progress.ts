/** Where long synchronous work is shown. */
export interface Display {
  /** `share` is how much of the task is done, from 0 to 1, where that is known. */
  show(task: string, share?: number): void;
  clear(): void;
}

interface Channel {
  open?: () => Display;
  current?: Display;
  isResetQueued?: boolean;
}

// On the global object, since the bin bundles a second copy of this module.
const KEY = Symbol.for("dynamic-pbft.progress");
const shared = globalThis as { [KEY]?: Channel };
shared[KEY] ??= {};
const channel = shared[KEY];

/** Until this is called, as in a browser, progress goes nowhere. */
export function connectProgress(open: () => Display): void {
  channel.open = open;
}

/** Runs synchronous work whose reports share one line, which is cleared at its end. Calls may nest. */
export function withProgress<T>(work: () => T): T {
  if (channel.current || !channel.open) return work();
  channel.current = channel.open();
  if (!channel.isResetQueued) {
    // A notebook's stop button skips every `finally`.
    channel.isResetQueued = true;
    Promise.resolve().then(() => {
      channel.isResetQueued = false;
      close();
    });
  }
  try {
    return work();
  } finally {
    close();
  }
}

/** Says what the work inside `withProgress` is doing. It costs a look at the clock, so keep it out of the innermost loop. */
export function reportProgress(task: string, share?: number): void {
  channel.current?.show(task, share);
}

function close(): void {
  channel.current?.clear();
  channel.current = undefined;
}
