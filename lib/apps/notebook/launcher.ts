// Starts the tslab kernel: node launcher.js CONNECTION_FILE [PARENT_PID]

import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { requireLazily } from "../../files/package.js";
import { mendTslab } from "./mend-tslab.js";

const [configPath, parent] = process.argv.slice(2);

// tslab does not wait for one send before the next, and zeromq answers a burst with EBUSY: output is dropped and the
// client hangs. Sends that never block and never fill up cannot overlap.
const zeromq = createRequire(requireLazily.resolve("tslab"))("zeromq");
for (const Socket of [zeromq.Publisher, zeromq.Router]) {
  const { bind } = Socket.prototype;
  Object.defineProperty(Socket.prototype, "bind", {
    async value(address: string): Promise<void> {
      await bind.call(Object.assign(this, { sendTimeout: 0, sendHighWaterMark: 0 }), address);
      // Our own runner leaves the choice of port to the system, and is told the result.
      if (address.endsWith("*")) process.send?.([Socket === zeromq.Publisher ? "iopub" : "shell", this.lastEndpoint]);
    },
  });
}

process.setMaxListeners(0); // each running sweep listens for the stop button

// Node 22.12 calls it experimental that a cell requires an ES module, such as this library.
const { emitWarning } = process;
process.emitWarning = (warning: string | Error, ...rest: never[]) => {
  if (!/loading ES Module .* using require\(\)/.test(String(warning))) emitWarning(warning, ...rest);
};

// On a thread of its own, so that even a cell in an endless loop dies with a runner that was killed.
const WATCHDOG = `
  const parent = require("node:worker_threads").workerData;
  const exists = () => { try { return process.kill(parent, 0); } catch { return false; } };
  setInterval(() => (process.ppid === parent && exists()) || process.kill(process.pid, "SIGKILL"), 200);
`;
if (parent) new Worker(WATCHDOG, { eval: true, workerData: Number(parent) }).unref();

mendTslab();
requireLazily("tslab/dist/main.js").startKernel({ configPath, enableFindLocal: false });
