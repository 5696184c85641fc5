// Node's module hooks, for programs that `import`.

import type { LoadHook, ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { findSource, isKenaz, isRelative, isUserSource, pathOf } from "./paths.js";
import { checkSyntax, isCommonJs, readScript, withCommonJsNames } from "./source.js";

/** Node does not say where an ES module's syntax is wrong. Importing this throws an error that does. */
export const SYNTAX_CHECK = "kenaz:syntax-check";

const loaded: string[] = [];

export const resolve: ResolveHook = (specifier, context, next) => {
  if (specifier === SYNTAX_CHECK) {
    loaded.forEach(checkSyntax);
    return { url: "node:module", shortCircuit: true };
  }
  if (isKenaz(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  if (!isRelative(specifier) || !isUserSource(pathOf(context.parentURL))) return next(specifier, context);
  const source = findSource(fileURLToPath(new URL(specifier, context.parentURL)));
  return next(source ? pathToFileURL(source).href : specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  const path = pathOf(url);
  if (!isUserSource(path)) return next(url, context);
  loaded.push(path);
  const script = readScript(path);
  // With no source, Node hands the file to `require`.
  if (isCommonJs(path, script)) return { format: "commonjs", shortCircuit: true };
  return { format: "module", source: withCommonJsNames(script), shortCircuit: true };
};
