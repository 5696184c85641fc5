// Lays the package out in a temporary folder as npm would, built from the sources as they are now.

import { copyFileSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Gives the path of the executable. Only the named dependencies are within its reach. */
export async function install(folder: string, dependencies: string[]): Promise<string> {
  const home = join(folder, "node_modules/kenaz");
  mkdirSync(home, { recursive: true });
  copyFileSync(join(root, "package.json"), join(home, "package.json"));
  for (const name of dependencies) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name), "junction");
  }
  await build({
    absWorkingDir: root,
    entryPoints: { index: "src/index.ts", io: "src/io/index.ts", cli: "src/cli/main.ts" },
    outdir: join(home, "dist"),
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    packages: "external",
    logLevel: "error",
  });
  return join(home, "dist/cli.js");
}
