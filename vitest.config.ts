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
  test: { include: ["{test,examples}/**/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000 },
});
