// Builds child.ts ahead, as the package is built. A TypeScript loader adds work to every closure and stack trace,
// which would be timed as kenaz's.

import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { embedFiles } from "../scripts/embed.js";

export const BENCH = fileURLToPath(new URL(".", import.meta.url));

/** The peers load from where they are installed, which the bundle's folder does not see. */
const peers: Plugin = {
  name: "peers",
  setup({ onResolve }) {
    onResolve({ filter: /^@(jax-js|tensorflow)\// }, ({ path }) => {
      try {
        return { path: import.meta.resolve(path), external: true };
      } catch {
        return { external: true };
      }
    });
  },
};

/** Gives the script's path. It lies outside bench/, where GPU.js installs an older Dawn than the project's. */
export async function bundleChild(): Promise<string> {
  const cache = join(BENCH, "..", "node_modules", ".cache");
  mkdirSync(cache, { recursive: true });
  const outdir = mkdtempSync(join(cache, "kenaz-bench-"));
  process.on("exit", () => rmSync(outdir, { recursive: true, force: true }));
  await build({
    entryPoints: [join(BENCH, "child.ts")],
    outdir,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    packages: "external",
    plugins: [peers, embedFiles],
  });
  return join(outdir, "child.mjs");
}
