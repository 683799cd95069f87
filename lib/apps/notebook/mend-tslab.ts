import Module, { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT, requireLazily } from "../../files/package.js";
import { awaiter } from "./awaiter.js";

/** What the mended tslab calls. */
const HOOKS = "globalThis.__dynamicPbft__";

/**
 * tslab has no options for these, so its text is changed as it loads. It is bundled at one version, and a passage
 * that is not found stops the kernel.
 */
const MENDS: Record<string, [passage: string, replacement: string][]> = {
  "converter.js": [
    // `{ x }` with an x from an earlier cell.
    [
      "function wrapPrevIdentifier(node) {",
      `$& if (ts.isShorthandPropertyAssignment(node) && !node.objectAssignmentInitializer) {
        const symbol = checker.getShorthandAssignmentValueSymbol(ts.getOriginalNode(node));
        if (!symbol?.declarations?.some((each) => each.getSourceFile() === declsFile)) return node;
        const value = ts.factory.createPropertyAccessExpression(ts.factory.createIdentifier("exports"), node.name.text);
        return ts.factory.createPropertyAssignment(node.name.text, value);
      }`,
    ],
    // It finds a top-level await by an error that `await (x)` does not raise.
    ["hasToplevelAwait: diag.hasToplevelAwait,", "hasToplevelAwait: true,"],
    // The library by its name, also where it is not installed.
    ["rootDir: cwd,", `$& pathsBasePath: cwd, paths: { "dynamic-pbft": [${HOOKS}.types] },`],
  ],
  "executor.js": [
    ['if (arg === "tslab") {', `if (arg === "dynamic-pbft") return req(${HOOKS}.library); $&`],
    ["runInThisContext(wrapped, {", `runInThisContext(${HOOKS}.stoppable(wrapped), {`],
  ],
  "typescript.js": [
    // The types of a cell's names may lie in the node_modules of a linked package.
    ['specifier.indexOf("/node_modules/") >= 0', "false"],
    // `await (x)` has the cell parsed again, and the first parse has no path to name types from.
    ["sourceFile = reparseTopLevelAwait(sourceFile);", "$& sourceFile.original = undefined;"],
  ],
};

/** Call it before tslab is loaded. */
export function mendTslab(): void {
  const fromTslab = createRequire(requireLazily.resolve("tslab"));
  const compiler = fromTslab.resolve("@tslab/typescript-for-tslab");
  const fileOf = (name: string): string => (name === "typescript.js" ? compiler : fromTslab.resolve(`./${name}`));
  const pending = new Map(Object.entries(MENDS).map(([name, mends]) => [fileOf(name), mends]));

  const prototype = Module.prototype as unknown as {
    _compile(text: string, file: string, ...rest: unknown[]): unknown;
  };
  const compile = prototype._compile;
  prototype._compile = function (text, file, ...rest) {
    const mended = (pending.get(file) ?? []).reduce((source, [passage, replacement]) => {
      if (!source.includes(passage)) throw new Error(`${file} is not the version that this kernel was made for.`);
      return source.replaceAll(passage, replacement);
    }, text);
    return compile.call(this, mended, file, ...rest);
  };

  const library = nearestLibrary();
  const stoppable = (code: string): string => {
    if (/for await|async\s*(function\s*)?\*/.test(code)) return code; // these have no form without `await`
    const ts = fromTslab(compiler);
    const { outputText } = ts.transpileModule(code, {
      fileName: "cell.js",
      compilerOptions: {
        target: ts.ScriptTarget.ES2022,
        noEmitHelpers: true,
        moduleDetection: ts.ModuleDetectionKind.Legacy,
      },
      transformers: { before: [ts.transformES2017] },
    });
    return outputText;
  };
  const types = join(dirname(library), "index.d.ts");
  Object.assign(globalThis, { __awaiter: awaiter(), __dynamicPbft__: { library, types, stoppable } });
}

/** The version that the notebook's own project has installed, or else this one. */
function nearestLibrary(): string {
  try {
    return createRequire(join(process.cwd(), "cell.js")).resolve("dynamic-pbft");
  } catch {
    return join(PACKAGE_ROOT, "dist", "index.js");
  }
}
