import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Files } from "./platform.js";

export const nodeFiles: Files = {
  read: (path) => readFile(path),
  write: (path, data) => writeFile(path, data),
  digest: (data) => createHash("sha256").update(data).digest("hex"),

  async replace(folder, name, data) {
    await mkdir(folder, { recursive: true });
    const temporary = join(folder, `${name}.${randomUUID()}.tmp`);
    try {
      await writeFile(temporary, data);
      await rename(temporary, join(folder, name));
    } finally {
      await rm(temporary, { force: true });
    }
  },
};
