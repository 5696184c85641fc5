// The C files each compile by themselves, so that they can be linted. A generated program is one file, with their
// includes of one another written out.

import { embedded } from "./index.js";

const LOCAL_INCLUDE = /^#include "([^"]+)"\n/gm;

/** The files of c/, in order. Each of them, and of those that they include, appears once, unless it is in `seen`. */
export function cSource(names: readonly string[], seen: Set<string> = new Set()): string {
  const expanded = (name: string): string => {
    if (seen.has(name)) return "";
    seen.add(name);
    return embedded(`c/${name}`).replace(LOCAL_INCLUDE, (_, included: string) => expanded(included));
  };
  return names.map(expanded).join("\n");
}
