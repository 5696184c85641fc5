// The public names that rest on code written in the language itself.

import { entryWith, type MakeEntry } from "../lang/entry.js";
import { argmax, argmin } from "./extremes.js";
import { sort, sortByKeys } from "./sort.js";

export { randomBits, randomNormal, randomUniform } from "./random.js";

/** Traces `body`, at once, into a program with these parameters. Misuse throws a `TraceError`. */
export const entry: MakeEntry = entryWith({ sort, sortByKeys, argmin, argmax });
