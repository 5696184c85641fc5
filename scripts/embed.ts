// Puts the files of src/embedded into the package's code, so that it reads no file of its own, however it is bundled.

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Plugin } from "esbuild";

function textsIn(root: string): Record<string, string> {
  const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const paths = folders.flatMap(({ name }) => readdirSync(join(root, name)).map((file) => `${name}/${file}`));
  const sources = paths.filter((path) => !path.includes("/."));
  return Object.fromEntries(sources.map((path) => [path, readFileSync(join(root, path), "utf8")]));
}

export const embedFiles: Plugin = {
  name: "embed",
  setup(build) {
    build.onLoad({ filter: /src[\\/]embedded[\\/]index\.ts$/ }, ({ path }) => ({
      contents: `const texts = ${JSON.stringify(textsIn(dirname(path)))};\nexport const embedded = (path) => texts[path];`,
    }));
  },
};
