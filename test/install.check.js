// Installs the package into empty projects, from a tarball and from git: npm run test:install.
// The git install takes the last commit, not the working tree.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { ROOT, scratch } from "./helpers.js";

const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const SOURCES = {
  "a tarball": (folder) => {
    const args = ["pack", "--silent", "--ignore-scripts", "--pack-destination", folder];
    return join(folder, execFileSync("npm", args, { cwd: ROOT, encoding: "utf8" }).trim());
  },
  "a git URL": () => `git+${pathToFileURL(ROOT)}`,
};

const PROGRAM = `
  import { solveSystem, type SystemSolution } from "dynamic-pbft";
  const solution: SystemSolution = solveSystem({ maxNodes: 17 });
  console.log(solution.throughput.toFixed(2));
  // @ts-expect-error: the types know the parameters
  export const wrong = () => solveSystem({ maxNode: 17 });
`;

for (const [source, specifierIn] of Object.entries(SOURCES)) {
  test(`installed from ${source}, the library, the bin and the notebooks work`, (context) => {
    const project = scratch(context);
    const run = (command, ...args) => execFileSync(command, args, { cwd: project, encoding: "utf8", stdio: "pipe" });
    const bin = (name, ...args) => run(join(project, "node_modules", ".bin", name), ...args);
    writeFileSync(join(project, "package.json"), '{ "type": "module", "private": true }');
    // npm 12 fetches from git only when told to.
    run(
      "npm",
      "install",
      "--engine-strict",
      ...(source === "a git URL" ? ["--allow-git=root"] : []),
      specifierIn(project),
    );
    assert.equal(existsSync(join(project, "node_modules", ".bin", "tsc")), false);

    run("npm", "install", `typescript@${devDependencies.typescript}`);
    assert.equal(bin("tsc", "--version").trim(), `Version ${devDependencies.typescript}`);
    writeFileSync(join(project, "main.ts"), PROGRAM);
    bin("tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "main.ts");
    assert.equal(run(process.execPath, "main.js"), "48.84\n");

    bin("dynamic-pbft", "explore");
    bin("dynamic-pbft", "sweep", "--p", "0.7,0.8", "--out", "two.csv");
    bin("dynamic-pbft", "plot", "two.csv", "--out", "two.html");
    bin("dynamic-pbft", "reproduce", "study", "figure-09", "study-scale");
    for (const file of ["figure-09.csv", "figures/figure-09a-block-rate.png", "figures/scale-benchmark.svg"]) {
      assert.ok(
        readFileSync(join(project, "study", "data", file)).equals(readFileSync(join(ROOT, "data", file))),
        file,
      );
    }
  });
}
