// The tuning file that autotune writes.

import { statSync } from "node:fs";
import { readText } from "../config.js";
import type { AnyEntry, Program } from "../program.js";

export const tuningPathOf = ({ path }: Program): string => `${path}.tuning`;

/** The lines of an earlier file that are not about `entry`, as one file serves all the entries of a program. */
export async function otherLines(path: string, entry: AnyEntry): Promise<string[]> {
  if (path.startsWith("/dev/") || !statSync(path, { throwIfNoEntry: false })?.isFile()) return [];
  const lines = (await readText(path)).split("\n").map((line) => line.trim());
  // An entry's own name may have dots in it.
  const ownerOf = (line: string): string | undefined => /^([^=]*)\.[^.=]*=/.exec(line)?.[1];
  return lines.filter((line) => line !== "" && ownerOf(line) !== entry.name);
}
