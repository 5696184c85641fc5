// What the files of this folder need from Node.

import { createHash, randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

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
