// The source files, in other languages, that generated programs are built from. Run from source, this reads them
// from the folders beside it. The package's build replaces it with their texts: see scripts/embed.ts.

import { readFileSync } from "node:fs";

/** `path` is relative to this folder, such as "c/pool.c". */
export const embedded = (path: string): string => readFileSync(new URL(path, import.meta.url), "utf8");
