// Loads a package that a backend needs, and that may not be installed.

import { createRequire } from "node:module";
import vm from "node:vm";
import { DeviceError, messageOf } from "../errors.js";

const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code);

/** Jest runs CommonJS with no `import()`. Its `require` loads any package but an ES module, which is left to Node. */
async function loadWithoutImport(name: string): Promise<unknown> {
  try {
    return { default: createRequire(__filename)(name) };
  } catch (error) {
    const importModuleDynamically = vm.constants?.USE_MAIN_CONTEXT_DEFAULT_LOADER;
    if (codeOf(error) === "MODULE_NOT_FOUND" || !importModuleDynamically) throw error;
    return vm.runInThisContext("(name) => import(name)", { filename: __filename, importModuleDynamically })(
      name,
    );
  }
}

/** The name is a parameter so that bundlers leave the import alone. */
async function load(name: string): Promise<unknown> {
  try {
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
  } catch (error) {
    if (!codeOf(error).startsWith("ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING")) throw error;
    return loadWithoutImport(name);
  }
}

function missing(name: string, user: string, error: unknown): DeviceError {
  const reason = messageOf(error);
  const isMissing = codeOf(error).endsWith("MODULE_NOT_FOUND") || reason.includes("not a dependency");
  const advice = isMissing ? `: run \`npm install ${name}\`` : "";
  return new DeviceError(`${user} needs the package "${name}"${advice}. Loading it failed: ${reason}`);
}

/** What `import()` gives for the package. Rejects with a `DeviceError` that says `user` needs it. */
export async function importPackage(name: string, user: string): Promise<unknown> {
  try {
    return await load(name);
  } catch (error) {
    throw missing(name, user, error);
  }
}

/** `import.meta` would make a bundler warn of every CommonJS bundle, so an ES module asks the stack. */
function ownFile(): string {
  if (typeof __filename === "string") return __filename;
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Object.assign(Error, {
      stackTraceLimit: 1,
      prepareStackTrace: (_: Error, [site]: NodeJS.CallSite[]) => site.getFileName(),
    });
    return String(new Error().stack);
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** For a CommonJS package, with no promise. */
export function requirePackage(name: string, user: string): unknown {
  try {
    return createRequire(ownFile())(name);
  } catch (error) {
    throw missing(name, user, error);
  }
}
