import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(`./src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^kenaz$/, replacement: source("index.ts") },
      { find: /^kenaz\/(io|testing)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    include: ["{test,examples}/**/*.test.ts"],
    // Most of the time goes to drivers' compilers, which use one core each.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
