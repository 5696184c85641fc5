// Builds shared libraries, and hands them to the system's loader, which takes only files.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Toolchain } from "./toolchain.js";

/** The loader knows a library by its path, so each gets a new one, in a folder that only this user can enter. */
const prefixIn = (folder: string | undefined): string => join(folder ?? tmpdir(), "kenaz-build-");

export async function buildLibrary(
  toolchain: Toolchain,
  source: string,
  options: readonly string[],
  cache?: string,
): Promise<Uint8Array> {
  const folder = await mkdtemp(prefixIn(cache));
  try {
    const path = join(folder, "kernels.so");
    await toolchain.compile(source, path, ["-shared", "-fPIC", ...options, "-lm"]);
    return await readFile(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Gives what `load` does with a file of these bytes, which is gone afterwards. */
export function loadLibrary<T>(binary: Uint8Array, load: (path: string) => T, cache?: string): T {
  const folder = mkdtempSync(prefixIn(cache));
  try {
    const path = join(folder, "kernels.so");
    writeFileSync(path, binary);
    return load(path);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
