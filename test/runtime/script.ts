// A user's script, for process.test.ts. Arguments: a backend, and "free", "forget" or "worker".

import { isMainThread, Worker } from "node:worker_threads";
import { entry, i32, iota, newConfig, newContext, type Backend } from "../../src/index.js";

const [backend, ending] = process.argv.slice(2);

if (ending === "worker" && isMainThread) {
  new Worker(new URL(import.meta.url), { argv: [backend, ending] });
} else {
  const ctx = newContext(newConfig({ backend: backend as Backend }));
  const squares = entry("squares", [i32], (n) => iota(n).map((i) => i.mul(i)));
  const n = backend === "reference" ? 100 : 2_000_000;
  console.log(await (await ctx.call(squares, n)).index(12));
  // Left running at the end.
  await ctx.call(squares, n);
  if (ending === "free") await ctx.free();
}
