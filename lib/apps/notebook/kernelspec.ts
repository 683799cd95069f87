import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeWhole } from "../../files/atomic.js";

export const LAUNCHER: string = fileURLToPath(new URL("./launcher.js", import.meta.url));

/** The name that the notebooks ask for. It is our own, so that a stock tslab kernel is left alone. */
const KERNEL_NAME = "dynamic-pbft";

/** Registers the kernel with the user's Jupyter and VS Code, and returns the file that it wrote. */
export async function registerKernel(): Promise<string> {
  const file = join(jupyterDataDirectory(), "kernels", KERNEL_NAME, "kernel.json");
  const spec = {
    argv: [process.execPath, LAUNCHER, "{connection_file}"],
    display_name: "TypeScript (dynamic-pbft)",
    language: "typescript",
  };
  await writeWhole(file, `${JSON.stringify(spec, null, 2)}\n`);
  return file;
}

function jupyterDataDirectory(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (process.platform === "darwin") return join(homedir(), "Library", "Jupyter");
  if (process.platform === "win32" && APPDATA) return join(APPDATA, "jupyter");
  return join(XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}
