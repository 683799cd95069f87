import type { Command } from "commander";
import { withExamples } from "./terminal.js";

export function addKernel(program: Command): void {
  const command = program
    .command("kernel")
    .description("register the notebook kernel with Jupyter and VS Code")
    .action(async () => {
      const { registerKernel } = await import("../notebook/kernelspec.js");
      console.error(`Registered the kernel "TypeScript (dynamic-pbft)" in ${await registerKernel()}.`);
    });
  withExamples(command, ["kernel"]);
}
