// The README and the pages of docs/.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));

export const pages = ["README.md", ...docs.map((name) => `docs/${name}`)].map((path) => ({
  path,
  text: readFileSync(join(root, path), "utf8").replaceAll("\r\n", "\n"),
}));
