// The counterpart of the module hooks, for programs that `require`. Node 20 has no public interface for this.

import Module, { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import * as kenaz from "../../index.js";
import * as io from "../../io/index.js";
import { findSource, isKenaz, isRelative, isUserSource } from "./paths.js";
import { asCommonJs, isCommonJs, readScript } from "./source.js";

interface Compiling {
  _compile(script: string, path: string): void;
}

interface Resolving {
  _load(request: string, ...rest: unknown[]): unknown;
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string;
}

/** The command's own modules, so that a program's ES and CommonJS parts share one tracer. */
const LOADED: ReadonlyMap<string, object> = new Map<string, object>([
  ["kenaz", kenaz],
  ["kenaz/io", io],
]);

export function extendRequire(): void {
  const ownRequire = createRequire(import.meta.url);
  const ownModule = Object.assign(new Module("kenaz"), { filename: fileURLToPath(import.meta.url) });
  const resolver = Module as unknown as Resolving;
  const load = resolver._load.bind(resolver);
  resolver._load = (request, ...rest) => LOADED.get(request) ?? load(request, ...rest);
  const resolveFilename = resolver._resolveFilename.bind(resolver);
  resolver._resolveFilename = (request, parent, ...rest) => {
    if (isKenaz(request)) return resolveFilename(request, ownModule, ...rest);
    const from = parent?.filename ?? "";
    const source = isRelative(request) && isUserSource(from) && findSource(resolve(dirname(from), request));
    return resolveFilename(source || request, parent, ...rest);
  };

  // Node sends every extension that it does not know here.
  const loadJavaScript = ownRequire.extensions[".js"];
  ownRequire.extensions[".js"] = (module, path) => {
    if (!isUserSource(path)) return loadJavaScript(module, path);
    const script = readScript(path);
    (module as unknown as Compiling)._compile(
      isCommonJs(path, script) ? script : asCommonJs(path, script),
      path,
    );
  };
}
