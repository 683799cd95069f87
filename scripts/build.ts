// Compiles lib/ to dist/, and assembles the explorer into one HTML file.

import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build, buildSync, type Plugin } from "esbuild";

const BROWSER = "lib/explorer/browser";

function bundle(entry: string, define: Record<string, string> = {}): string {
  const options = { bundle: true, minify: true, write: false, format: "iife", target: "es2022" } as const;
  return buildSync({ ...options, entryPoints: [`${BROWSER}/${entry}`], define }).outputFiles[0].text;
}

rmSync("dist", { recursive: true, force: true });
// node_modules/.bin/tsc may be tslab's old compiler.
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "lib"], { stdio: "inherit" });

// Loading some forty modules would take longer than a solve, so the bin and its static imports become one file.
// It stays one folder deep in dist/, as they were, which keeps their relative paths true.
const keepApart: Plugin = {
  name: "keep-apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\./ }, ({ path, kind }) => {
      if (path.endsWith(".cjs")) return { path: `../numerics/${basename(path)}`, external: true };
      return kind === "dynamic-import" ? { external: true } : undefined;
    }),
};
rmSync("dist/cli", { recursive: true });
await build({
  entryPoints: ["lib/cli/main.ts"],
  outfile: "dist/cli/main.js",
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  plugins: [keepApart],
});
chmodSync("dist/cli/main.js", 0o755);

const script = bundle("app.ts", { WORKER_SOURCE: JSON.stringify(bundle("worker.ts")) });
const page = readFileSync(`${BROWSER}/page.html`, "utf8")
  .replace("<!-- style -->", () => `<style>${bundle("style.css")}</style>`)
  .replace("<!-- script -->", () => `<script>${script}</script>`);
writeFileSync("dist/explorer/explorer.html", page);
