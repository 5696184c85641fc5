// What the files of this folder need from Node.

import { createHash, randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

/** SHA-256, as 64 hexadecimal digits. */
export const digest = (data: string | Uint8Array): string => createHash("sha256").update(data).digest("hex");

/** Makes the folder if need be. Other processes see the old file or the new one, never a part. */
export async function replaceFile(path: string, data: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    await writeFile(temporary, data);
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** Of the files whose names match, removes the oldest until the rest take at most `bytes`. */
export async function trimFolder(folder: string, names: RegExp, bytes: number): Promise<void> {
  const paths = (await readdir(folder)).filter((name) => names.test(name)).map((name) => join(folder, name));
  // Another process may be doing the same.
  const found = await Promise.all(
    paths.map((path) =>
      stat(path).then(
        ({ size, mtimeMs }) => [{ path, size, mtimeMs }],
        () => [],
      ),
    ),
  );
  let total = 0;
  for (const { path, size } of found.flat().sort((a, b) => b.mtimeMs - a.mtimeMs))
    if ((total += size) > bytes) await rm(path, { force: true });
}
