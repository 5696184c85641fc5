// How failures are told: a message, never a stack trace.

import { isAbsolute } from "node:path";
import { inspect, types } from "node:util";
import { isUserFile, pathOf } from "./loader/paths.js";

/** The command line itself is wrong. */
export class UsageError extends Error {}

/** By name, as the module hooks and a program's dependencies may have classes of their own. */
const KENAZ_ERRORS = /^(Kenaz|Trace|Argument|Program|OutOfMemory|Device)Error$/;

function userFrame({ stack = "" }: Error): string | undefined {
  for (const [, place, line] of stack.matchAll(/^\s+at (?:.*? \(|async )?(.+?):(\d+):\d+\)?$/gm)) {
    const file = pathOf(place);
    if (isAbsolute(file) && isUserFile(file)) return `${file}:${line}`;
  }
  return undefined;
}

export function describeFailure(error: unknown): string {
  // One that comes from the thread of the module hooks is a copy, and not native.
  if (!(error instanceof Error || types.isNativeError(error))) {
    return typeof error === "string" ? error : inspect(error).replace(/\n\s+at .*/g, "");
  }
  if (error instanceof UsageError || KENAZ_ERRORS.test(error.name)) return error.message;
  const frame = userFrame(error);
  return `${frame ? `${frame}: ` : ""}${error.name}: ${error.message}`;
}
