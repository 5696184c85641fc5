// What the files of this folder need from Node. A binary is small, and is read or written in less time than a turn of
// the event loop would take.

import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** SHA-256, as 64 hexadecimal digits. */
export const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

export function readIfThere(path: string): Uint8Array | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Makes the folder if need be. Other processes see the old file or the new one, never a part. */
export function replaceFile(path: string, data: Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    writeFileSync(temporary, data);
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Of the files whose names match, removes the oldest until the rest take at most `bytes`. */
export function trimFolder(folder: string, names: RegExp, bytes: number): void {
  const found = readdirSync(folder)
    .filter((name) => names.test(name))
    .flatMap((name) => {
      // Another process may be doing the same.
      const stats = statSync(join(folder, name), { throwIfNoEntry: false });
      return stats ? { name, stats } : [];
    });
  let total = 0;
  for (const { name, stats } of found.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs))
    if ((total += stats.size) > bytes) rmSync(join(folder, name), { force: true });
}
