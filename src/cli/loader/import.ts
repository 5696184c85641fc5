import Module from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ArgumentError } from "../../errors.js";
import { SYNTAX_CHECK } from "./hooks.js";
import { extendRequire } from "./require.js";

/** Imports the one program of this process. `hooksUrl` is the module that exports the hooks. */
export function importProgram(path: string, hooksUrl: string): Promise<Record<string, unknown>> {
  const url = pathToFileURL(resolve(path)).href;
  // Deno cannot register these hooks, but reads TypeScript itself.
  if (process.versions.deno) return import(url);
  if (!Module.register) {
    throw new ArgumentError(`Loading a program needs Node 20.6 or later, but this is ${process.version}.`);
  }
  Module.register(hooksUrl);
  extendRequire();
  return import(url).catch(async (error) => {
    if (error instanceof SyntaxError) await import(SYNTAX_CHECK);
    throw error;
  });
}
