// Runs the examples of the README and of docs/, each page in an empty project that has the package installed.
//
//   ```js       a module. A comment "// → text" states the next line that it prints.
//   ```sh       shell commands, with dynamic-pbft on the PATH.
//   ```csv NAME a file for the examples after it; likewise ```js NAME.
//   ```console  set-up commands. CI and the install check run those; here their npm scripts must exist.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { BIN, ROOT, scratch } from "./helpers.js";

const pages = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
const { scripts } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const hasParallel = spawnSync("parallel", ["--version"]).status === 0;

function project(context) {
  const cwd = scratch(context);
  const bins = join(cwd, "node_modules", ".bin");
  mkdirSync(bins, { recursive: true });
  symlinkSync(ROOT, join(cwd, "node_modules", "dynamic-pbft"));
  symlinkSync(BIN, join(bins, "dynamic-pbft"));
  const env = {
    ...process.env,
    PATH: bins + delimiter + process.env.PATH,
    JUPYTER_DATA_DIR: cwd,
    SLURM_ARRAY_TASK_ID: "1",
  };
  const run = (command, ...args) => {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
    assert.equal(status, 0, stderr);
    return stdout;
  };
  return { cwd, run };
}

for (const page of pages) {
  const text = readFileSync(join(ROOT, page), "utf8");

  test(`the links and npm scripts of ${page} exist`, () => {
    for (const [, target] of text.matchAll(/\]\((?!https:|#)([^)#]+)/g))
      assert.ok(existsSync(join(ROOT, dirname(page), target)), target);
    for (const [, script] of text.matchAll(/npm run ([\w:]+)/g)) assert.ok(script in scripts, script);
  });

  const examples = [...text.matchAll(/^```(js|sh|csv) ?(\S*)\n(.*?)^```/gms)];
  if (examples.length === 0) continue;
  test(`the examples of ${page} run`, async (context) => {
    const { cwd, run } = project(context);
    for (const [, language, name, code] of examples) {
      const skip = code.startsWith("parallel ") && !hasParallel && "GNU parallel is not installed";
      await context.test(code.split("\n")[0], { skip }, () => {
        if (name) return writeFileSync(join(cwd, name), code);
        if (language === "sh") return run("sh", "-ec", code);
        const printed = run(process.execPath, "--input-type=module", "--eval", code).split("\n").filter(Boolean);
        assert.deepEqual(printed, code.match(/(?<=\/\/ → ).*/g) ?? []);
      });
    }
  });
}
