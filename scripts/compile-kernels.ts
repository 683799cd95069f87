// Compiles the AssemblyScript kernels into the module that lib/ imports as "#kernels". The binary stands in it as text,
// so that it loads without a file or a promise: in Node, in a worker and in the explorer's one page.

import { mkdirSync, writeFileSync } from "node:fs";
import { main as asc } from "assemblyscript/asc";

export async function compileKernels(): Promise<void> {
  const written = new Map<string, string | Uint8Array>();
  const flags = "-O3 --enable simd --runtime stub --importMemory --noExportMemory --noAssert --debug --bindings raw";
  const { error, stderr } = await asc(
    ["lib/math/kernels/assembly/index.ts", "--outFile", "kernels.wasm", ...flags.split(" ")],
    { writeFile: (name, content) => void written.set(name, content) },
  );
  if (error) throw new Error(`${stderr.toString()}${error.message}`);

  const binary = Buffer.from(written.get("kernels.wasm") as Uint8Array).toString("base64");
  // Arrays and records are passed by their addresses.
  const declarations = (written.get("kernels.d.ts") as string).replace(/__Internref\d+/g, "number");
  const signatures = declarations.match(/(?<=export function ).*/g) ?? [];
  mkdirSync("dist/kernels", { recursive: true });
  writeFileSync("dist/kernels/binary.js", `export const BINARY = "${binary}";\n`);
  writeFileSync(
    "dist/kernels/binary.d.ts",
    `export declare const BINARY: string;\nexport type Kernels = {\n${signatures.join("\n")}\n};\n`,
  );
}
