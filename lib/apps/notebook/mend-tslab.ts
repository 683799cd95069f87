import Module, { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Diagnostic, SourceFile, TypeChecker } from "@tslab/typescript-for-tslab";
import { PACKAGE_ROOT, requireLazily } from "../../files/package.js";
import { awaiter } from "./awaiter.js";
import { Cells } from "./cells.js";
import { compileCell, HOOKS, withWatchedAwaits } from "./compile-cell.js";
import { helpAt } from "./help.js";
import { withSharedNames } from "./shared-names.js";
import { showValue } from "./show-value.js";
import { withSuggestion } from "./suggestion.js";

/** Enough to reach from deep in the library back to the cell. */
const STACK_DEPTH = 100;

/**
 * tslab has no options for these, so its text is changed as it loads. It is bundled at one version, and a passage
 * that is not found stops the kernel.
 */
const MENDS: Record<string, [passage: string, replacement: string][]> = {
  "converter.js": [
    // A function kept the values of its own cell, whatever a later cell set.
    [
      "node = ts.visitEachChild(node, wrapPrevIdentifier, nullTransformationContext);",
      `if (node.fileName !== srcFilename) return node; node = ${HOOKS}.rewrite(checker, node, declsFile);`,
    ],
    // It builds a whole program only to list the cell's names, and then another with those names exported.
    [
      "function convert(prevDecl, src) {\n        updateContent(prevDecl, src);",
      `function convert(prevDecl, src) {
        const alone = ts.createSourceFile(srcFilename, srcPrefix + src, transpileTarget);
        ts.bindSourceFile(alone, builder.getCompilerOptions());
        if (alone.locals.size === 0) updateContent(prevDecl, src);`,
    ],
    ["const locals = srcFile.locals;", "const locals = alone.locals;"],
    // It finds a top-level await by an error that `await (x)` does not raise.
    ["hasToplevelAwait: diag.hasToplevelAwait,", "hasToplevelAwait: true,"],
    // The library by its name, also where it is not installed.
    ["rootDir: cwd,", `$& sourceMap: true, pathsBasePath: cwd, paths: { "dynamic-pbft": [${HOOKS}.types] },`],
    // It has help only for a name under the cursor, and none on a function's options.
    ["const info = ts.getQuickInfoAtPosition(", `const info = ${HOOKS}.help(`],
    // It names a type where a user needs the name that was meant.
    [
      "for (const d of input) {",
      `for (const d of input.map((d) => ${HOOKS}.reword(builder.getProgram().getTypeChecker(), d))) {`,
    ],
    // The rest of the compiling is ours, and keeps track of the cell's lines.
    ["let declOutput;", "$& let sourceMap;"],
    ["if (fileName === dstFilename) {", 'if (fileName === dstFilename + ".map") sourceMap = data; $&'],
    ["output: esModuleToCommonJSModule(output, transpileTarget),", `output: ${HOOKS}.compile(output, sourceMap),`],
  ],
  "executor.js": [
    ['if (arg === "tslab") {', `if (arg === "dynamic-pbft") return req(${HOOKS}.library); $&`],
    ["runInThisContext(wrapped, {", `runInThisContext(converted.output, { filename: ${HOOKS}.cells.filename,`],
    // A proxy would slow every use of a top-level name.
    ["return new Proxy(exports, {", "return exports; $&"],
    ["delete exports[name];", "Reflect.deleteProperty(exports, name);"],
    // It prints every value as text.
    ["console.log(ret);", `try { await ${HOOKS}.show(ret); } catch (e) { console.error(e); return false; }`],
    ["console.error(e);", `${HOOKS}.cells.fail(e);`],
    ["printDiagnostics(converted.diagnostics);", `${HOOKS}.cells.refuse(converted.diagnostics);`],
  ],
  "jupyter.js": [
    ["let ok = await this.executor.execute(req.code);", `${HOOKS}.cells.begin(count.count, req.code); $&`],
    // Our own runner may go on to another notebook, which must see none of the names of the last.
    ["let count = new ExecutionCount(", "if (req.is_first_cell) { this.executor.reset(); this.execCount = 0; } $&"],
    // Jupyter's protocol wants a failure both as a message and in the reply.
    [
      "reply.content = content;",
      `$& if (content.status === "error") {
        const failure = Object.assign(msg.createReply(), { content: ${HOOKS}.cells.failure });
        failure.header.msg_type = "error";
        failure.signAndSend(this.connInfo.key, this.iopub);
        Object.assign(content, failure.content);
      }`,
    ],
    ['protocol_version: "5.3",', '$& status: "ok",'],
  ],
  "main.js": [
    ['"UncaughtException:", err', `"UncaughtException:", ${HOOKS}.cells.describe(err)`],
    ['"UnhandledPromiseRejection:", reason', `"UnhandledPromiseRejection:", ${HOOKS}.cells.describe(reason)`],
  ],
  "typescript.js": [
    // A new file where a module was looked for would start a second timer, and tslab fails for good at that.
    [
      "function scheduleInvalidateResolutionsOfFailedLookupLocations() {",
      "$& return resolutionCache.invalidateResolutionsOfFailedLookupLocations();",
    ],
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
  const cells = new Cells();
  const hooks = {
    library,
    types: join(dirname(library), "index.d.ts"),
    cells,
    show: showValue,
    help: (cell: SourceFile, checker: TypeChecker, _cancel: unknown, position: number) =>
      helpAt(fromTslab(compiler), checker, cell, position),
    reword: (checker: TypeChecker, diagnostic: Diagnostic) => withSuggestion(fromTslab(compiler), checker, diagnostic),
    rewrite: (checker: TypeChecker, cell: SourceFile, earlier: SourceFile): SourceFile => {
      const ts = fromTslab(compiler);
      return withWatchedAwaits(ts, withSharedNames(ts, checker, cell, earlier), cells.count);
    },
    compile: (code: string, sourceMap: string): string => {
      const { script, lineOf } = compileCell(fromTslab(compiler), code, sourceMap);
      cells.locate(lineOf);
      return script;
    },
  };
  Object.assign(globalThis, { __awaiter: awaiter(), __dynamicPbft__: hooks });
  Error.stackTraceLimit = STACK_DEPTH;
}

/** The version that the notebook's own project has installed, or else this one. */
function nearestLibrary(): string {
  try {
    return createRequire(join(process.cwd(), "cell.js")).resolve("dynamic-pbft");
  } catch {
    return join(PACKAGE_ROOT, "dist", "index.js");
  }
}
