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
import * as library from "dynamic-pbft";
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

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(file) {
  const headings = readFileSync(file, "utf8").match(/(?<=^#+ ).*/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function checkLinks(page, text) {
  for (const [link, target, anchor] of text.matchAll(/(?:\]\(|src=")(?!https:)([^)#"]*)(?:#([^)]+))?/g)) {
    const file = target ? join(ROOT, dirname(page), target) : join(ROOT, page);
    assert.ok(existsSync(file), `${page}: ${link}`);
    if (anchor) assert.ok(anchorsOf(file).includes(anchor), `${page}: ${link}`);
  }
}

const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** The cells of each row of the table under a heading. */
function tableUnder(page, heading) {
  const [table] = read(page)
    .split(`## ${heading}\n`)[1]
    .match(/(^\|.*\n)+/m);
  return table
    .trim()
    .split("\n")
    .slice(2)
    .map((row) => row.slice(2, -2).split(" | "));
}

test("the README lists every notebook and page, and the notebooks' links exist", () => {
  const notebooks = readdirSync(join(ROOT, "notebooks"))
    .filter((name) => name.endsWith(".ipynb"))
    .map((name) => join("notebooks", name));
  for (const file of [...notebooks, ...pages.slice(1)]) assert.ok(read("README.md").includes(`](${file})`), file);
  for (const file of notebooks) {
    const prose = JSON.parse(read(file)).cells.filter((cell) => cell.cell_type === "markdown");
    checkLinks(file, prose.flatMap((cell) => cell.source).join(""));
  }
});

test("every equation, theorem and algorithm of the paper leads to a function that its file declares", () => {
  const rows = tableUnder("docs/paper.md", "From the paper to the code");
  const listed = rows.flatMap(([item]) => item.match(/\(\d+\)|(Theorem|Algorithm) \d/g));
  const numbered = (count, name) => library.range(1, count).map(name);
  const all = [
    ...numbered(22, (i) => `(${i})`),
    ...numbered(4, (i) => `Theorem ${i}`),
    ...numbered(2, (i) => `Algorithm ${i}`),
  ];
  assert.deepEqual(listed.sort(), all.sort());

  for (const [item, , code] of rows) {
    for (const place of code.split(", ")) {
      const [, names, shown, path] = place.match(/^(.+) in \[`(.+)`\]\(\.\.\/lib\/(.+)\)$/);
      assert.equal(shown, path);
      for (const name of names.match(/(?<=`)\w+(?=`)/g))
        assert.match(
          read(join("lib", path)),
          new RegExp(`^(export )?(function|class) ${name}\\b`, "m"),
          `${item}: ${name}`,
        );
    }
  }
});

test("what the tables tell a reader to call is exported", () => {
  const cells = [
    ...tableUnder("README.md", "What to call").map((row) => row[1]),
    ...tableUnder("docs/paper.md", "From the paper to the code").map((row) => row[3]),
  ];
  for (const cell of cells) for (const name of cell.match(/(?<=`)\w+(?=[`.])/g)) assert.ok(name in library, name);
});

test("the throughputs and loads that stand side by side are those at the defaults", () => {
  const rows = tableUnder("docs/model.md", "Three throughputs and two loads");
  const solved = library.solveSystem();
  assert.equal(rows.length, 5);
  for (const [name, , value] of rows) assert.equal(solved[name.slice(1, -1)].toFixed(2), value, name);
});

for (const page of pages) {
  const text = read(page);

  test(`the links and npm scripts of ${page} exist`, () => {
    checkLinks(page, text);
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
