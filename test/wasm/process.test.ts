import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";

function bundle(format: "esm" | "cjs") {
  const entryPoints = [fileURLToPath(new URL("script.ts", import.meta.url))];
  const options = { bundle: true, minify: true, keepNames: true, platform: "node", write: false } as const;
  return buildSync({ ...options, entryPoints, format }).outputFiles[0].text;
}

const inWorker = (code: string) =>
  `new (require("node:worker_threads").Worker)(${JSON.stringify(code)}, { eval: true })`;
/** From Node 21 on, it needs no flag. */
const relaxedSimd = parseInt(process.versions.node) < 21 ? ["--experimental-wasm-relaxed-simd"] : [];

test.each([
  { name: "that closes its device", input: bundle("cjs"), env: { CLOSE: "1" } },
  { name: "that leaves its device open", input: bundle("cjs") },
  { name: "that is a module", input: bundle("esm"), flags: ["--input-type=module"] },
  { name: "in a worker thread", input: inWorker(bundle("cjs")) },
  { name: "with relaxed SIMD", input: bundle("cjs"), flags: relaxedSimd },
])("a minified script $name uses two threads and exits", ({ input, env, flags = [] }) => {
  const options = { input, env: { ...process.env, ...env }, encoding: "utf8", timeout: 60_000 } as const;
  expect(execFileSync(process.execPath, flags, options)).toBe("15,25,3,4\n");
});
