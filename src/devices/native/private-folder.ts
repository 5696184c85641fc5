// Where machine code is kept. Whoever can write there can run code as this user, so nobody else may.

import { mkdirSync, realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";

const [OTHERS_WRITE, STICKY] = [0o022, 0o1000];

function usualCache(): string {
  const { XDG_CACHE_HOME: chosen = "" } = process.env;
  const base = isAbsolute(chosen)
    ? chosen
    : join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return join(base, "kenaz");
}

/** Whether another user could change what is in the folder, or put another in its place. */
function isExposed(folder: string): boolean {
  const user = process.getuid?.();
  const own = statSync(folder);
  if (own.uid !== user || own.mode & OTHERS_WRITE) return true;
  for (let path = folder; path !== dirname(path);) {
    const { uid, gid, mode } = statSync((path = dirname(path)));
    // Many systems give each user a group of their own, and let it write.
    const writers = uid === user && gid === user ? 0o002 : OTHERS_WRITE;
    if ((uid !== user && uid !== 0) || (mode & writers && !(mode & STICKY))) return true;
  }
  return false;
}

/** Makes the folder for binaries under `cacheDir`, or in the user's cache. Throws if it is not safe to use. */
export function privateFolder(cacheDir: string): string {
  const wanted = join(cacheDir || usualCache(), "native");
  mkdirSync(wanted, { recursive: true, mode: 0o700 });
  const folder = realpathSync(wanted);
  if (isExposed(folder)) throw new Error(`others can write to ${folder}, or to a folder above it`);
  return folder;
}
