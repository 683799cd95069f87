import assert from "node:assert/strict";
import { test } from "node:test";
import { connectProgress, reportProgress, withProgress } from "../../dist/core/progress.js";

test("nested work shares one line, which is cleared also when it throws", () => {
  const seen = [];
  connectProgress(() => ({ show: (task, share) => seen.push([task, share]), clear: () => seen.push("clear") }));
  reportProgress("outside");
  const failing = () => {
    withProgress(() => reportProgress("inner", 0.5));
    reportProgress("outer", 1);
    throw new Error("failed");
  };
  assert.throws(() => withProgress(failing), /failed/);
  assert.deepEqual(seen, [["inner", 0.5], ["outer", 1], "clear"]);
});
