import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`./src/${path}`, import.meta.url));

/** Browsers and Node 22 have relaxed SIMD, for which the cpu backend generates other code. Node 20 has a flag. */
const relaxedSimd: TestProjectInlineConfiguration = {
  extends: true,
  test: {
    name: "relaxed-simd",
    include: ["test/{suite,maths}/*.test.ts"],
    exclude: ["test/suite/{oclgrind,optimiser,resources}.test.ts"],
    execArgv: ["--experimental-wasm-relaxed-simd"],
    env: { KENAZ_TEST_BACKENDS: "cpu" },
  },
};

export default defineConfig({
  resolve: {
    alias: [
      { find: /^kenaz$/, replacement: source("index.ts") },
      { find: /^kenaz\/(io|testing)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    projects: [
      { extends: true, test: { name: "all", include: ["{test,examples}/**/*.test.ts"] } },
      ...(parseInt(process.versions.node) < 22 ? [relaxedSimd] : []),
    ],
    // Most of the time goes to drivers' compilers, which use one core each.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
