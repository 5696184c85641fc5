// What a program's imports refer to.

import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const EXTENSIONS = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs"];

/** The folder of the built command, which holds all of kenaz's modules. */
const OWN_FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** Whether a file is neither kenaz's own nor a package's. */
export const isUserFile = (path: string): boolean =>
  !path.startsWith(OWN_FOLDER) && !/[\\/]node_modules[\\/]/.test(path);

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

/** All other files load as Node would load them. */
export const isUserSource = (path: string): boolean =>
  isTypeScript(path) || (/\.[cm]?js$/.test(path) && isUserFile(path));

/** The path in a `file:` URL; any other text as it is. */
export const pathOf = (url: string = ""): string => (url.startsWith("file:") ? fileURLToPath(url) : url);

/** These always mean the command's own copy: only that is sure to trace what the command can compile. */
export const isKenaz = (specifier: string): boolean => /^kenaz($|\/)/.test(specifier);

export const isRelative = (specifier: string): boolean => /^\.\.?($|\/)/.test(specifier);

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file for a relative import, which may say `.js` for `.ts`, leave its extension out, or name a folder. */
export function findSource(path: string): string | undefined {
  const candidates = [
    path,
    path.replace(/\.([cm]?)js$/, ".$1ts"),
    ...EXTENSIONS.map((extension) => path + extension),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ];
  return candidates.find(isFile);
}
