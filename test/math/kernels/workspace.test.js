import assert from "node:assert/strict";
import { test } from "node:test";
import { borrow, workspace } from "../../../dist/math/kernels/workspace.js";

test("a workspace holds zeros and copies, none of which overlap", () => {
  const layout = { zeros: 3, counts: { integers: 5 }, copy: Float64Array.of(1, 2), indices: Int32Array.of(7) };
  const { zeros, counts, copy, indices } = workspace(layout);
  assert.deepEqual([zeros, counts], [new Float64Array(3), new Int32Array(5)]);
  zeros.fill(9);
  counts.fill(9);
  assert.deepEqual([copy, indices], [layout.copy, layout.indices]);
});

test("borrowed memory is cleared and used again, also after an error, so that a sweep does not grow", () => {
  const first = borrow({ a: 1e5 }, ({ a }) => a.fill(1).buffer);
  assert.throws(() => borrow({ a: 10 }, () => assert.fail("stop")), /stop/);
  borrow({ a: 10, b: 1e4 }, ({ a, b }) => {
    assert.equal(a.buffer, first);
    assert.ok(b.every((value) => value === 0));
  });
});

test("a nested loan leaves the outer arrays whole, however large it is", () => {
  borrow({ outer: Float64Array.of(4, 2) }, ({ outer }) => {
    const large = borrow({ inner: 1e7 }, ({ inner }) => inner.fill(1, 0, 2).buffer);
    assert.deepEqual([...outer], [4, 2]);
    assert.ok(
      borrow({ inner: 1 }, ({ inner }) => inner.buffer !== large && large.byteLength > 0),
      "it is not kept",
    );
  });
});

test("running out of memory gets a clear error, and later work goes on", () => {
  assert.throws(() => borrow({ a: 2 ** 30 }, () => 0), /Out of memory: this solve needs 8\.0 GiB/);
  assert.equal(
    borrow({ a: Float64Array.of(3) }, ({ a }) => a[0]),
    3,
  );
});
