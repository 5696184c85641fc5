// Small entries, and other things that the runtime's tests share.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { array, constant, entry, i32, iota, loop } from "../../src/index.js";

export const ints = array(i32);

export const identity = entry("identity", [ints], (xs) => xs);
export const plus = entry("plus", [ints, i32], (xs, k) => xs.map((x) => x.add(k)));
export const total = entry("total", [ints], (xs) => xs.sum());
export const gather = entry("gather", [ints, ints], (xs, is) => is.map((i) => xs.get(i)));
export const count = entry("count", [i32], (n) => iota(n));
export const poke = entry("poke", [ints, i32], (xs, x) => xs.with(0, x));
export const below = entry("below", [ints, i32], (xs, limit) => xs.filter((x) => x.lt(limit)));
export const table = entry("table", [], () => constant(ints, range(100)));
export const rowSums = entry("rowSums", [array(i32, "n", "m")], (rows) => rows.map((row) => row.sum()));
export const spin = entry("spin", [ints, i32], (xs, times) =>
  loop(times, xs, (state) => state.rotate(1).map((x) => x.add(1))),
);

export function range(n: number, from: number = 0): Int32Array<ArrayBuffer> {
  return Int32Array.from({ length: n }, (_, i) => from + i);
}

/** A folder that lasts until the running test ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kenaz-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
