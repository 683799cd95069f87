// Runs test/**/*.test.js, or the files whose paths contain an argument. Node 20 has no globs for this.

import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";

const parts = process.argv.slice(2);
const files = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => join("test", name))
  .filter((file) => file.endsWith(".test.js") && (parts.length === 0 || parts.some((part) => file.includes(part))));
if (files.length === 0) throw new Error(`No test file matches ${parts.join(", ")}.`);

const flags = ["--test", "--test-reporter=spec", "--test-concurrency=2"];
process.exitCode = spawnSync(process.execPath, [...flags, ...files.sort()], { stdio: "inherit" }).status ?? 1;
