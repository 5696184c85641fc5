import { defineConfig, type Options } from "tsup";
import { embedFiles } from "./scripts/embed.js";

const library = {
  index: "src/index.ts",
  browser: "src/browser.ts",
  io: "src/io/index.ts",
  testing: "src/testing/index.ts",
};

const shared = {
  target: "node20",
  // The entries of one format share chunks, so there is one tracer and one set of error classes.
  splitting: true,
  // With this, Rollup makes the CommonJS chunks, and leaves `import()` of ESM-only packages as it is.
  treeshake: true,
  removeNodeProtocol: false,
  // Contexts and device arrays are disposable, whatever `lib` the user's project names.
  dts: { entry: library, banner: '/// <reference lib="esnext.disposable" />' },
  silent: true,
  esbuildPlugins: [embedFiles],
} satisfies Options;

export default defineConfig([
  { ...shared, format: "esm", entry: { ...library, cli: "src/cli/main.ts" } },
  { ...shared, format: "cjs", entry: library },
]);
