// Turns a user's file into JavaScript that Node can run, with every line where it was.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import type * as Sucrase from "sucrase";
import { ArgumentError } from "../../errors.js";
import { decodeText } from "../../io/encoding.js";
import { isTypeScript } from "./paths.js";

function findSucrase(): typeof Sucrase | undefined {
  try {
    return createRequire(import.meta.url)("sucrase");
  } catch {
    return undefined;
  }
}

function transform(path: string, text: string, transforms: Sucrase.Transform[]): string {
  const sucrase = findSucrase();
  if (!sucrase) {
    throw new ArgumentError(
      `Loading ${path} needs the optional package sucrase, which is missing. ` +
        `Run "npm install sucrase", or give kenaz a JavaScript file.`,
    );
  }
  try {
    return sucrase.transform(text, { transforms, disableESTransforms: true }).code;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    const cause = message.replace(/ \(\d+:\d+\)$/, "");
    throw new ArgumentError(`${path}${loc ? `:${loc.line}` : ""}: SyntaxError: ${cause}`);
  }
}

/** The file's text without its types. */
export function readScript(path: string): string {
  const text = decodeText(readFileSync(path), path).replace(/^#!/, "//");
  return isTypeScript(path) ? transform(path, text, ["typescript"]) : text;
}

/** Throws a syntax error of the file, with its line, if sucrase is there to find it. */
export function checkSyntax(path: string): void {
  if (findSucrase()) transform(path, readScript(path), []);
}

/** Where sucrase is missing or cannot read the text, it is left for JavaScript to accept or refuse. */
export function withoutTypes(text: string): string {
  try {
    return transform("", text, ["typescript"]);
  } catch {
    return text;
  }
}

/** For `require`, which cannot load an ES module on every Node 20. */
export function asCommonJs(path: string, script: string): string {
  return transform(path, script, ["imports"]);
}

/** The syntax decides, whatever the nearest package.json says, as TypeScript users write `import` in both kinds. */
export function isCommonJs(path: string, script: string): boolean {
  if (/\.m[jt]s$/.test(path) || !/\b(require|exports)\b/.test(script)) return false;
  try {
    compileFunction(script);
    return true;
  } catch {
    return false;
  }
}

/** Gives an ES module those names of CommonJS that it uses and does not declare, on its first line. */
export function withCommonJsNames(script: string): string {
  const definitions = {
    require: `(await import("node:module")).createRequire(import.meta.url)`,
    __filename: `(await import("node:url")).fileURLToPath(import.meta.url)`,
    __dirname: `(await import("node:path")).dirname((await import("node:url")).fileURLToPath(import.meta.url))`,
  };
  const lacks = (name: string): boolean =>
    new RegExp(`\\b${name}\\b`).test(script) &&
    !new RegExp(`\\b(const|let|var|function|import)\\b[^=;(\\n]*\\b${name}\\b`).test(script);
  const missing = Object.entries(definitions).filter(([name]) => lacks(name));
  return missing.map(([name, value]) => `const ${name} = ${value}; `).join("") + script;
}
