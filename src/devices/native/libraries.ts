// Builds shared libraries, and hands them to the system's loader, which takes only files.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Awaitable } from "../device.js";
import type { Toolchain } from "./toolchain.js";

/** The loader knows a library by its path, so each gets a new one, in a folder that only this user can enter. */
const prefixIn = (folder: string | undefined): string => join(folder ?? tmpdir(), "kenaz-build-");

export interface LibrarySource {
  readonly source: string;
  readonly options: readonly string[];
  readonly blocking?: boolean;
}

export function buildLibrary(
  toolchain: Toolchain,
  { source, options, blocking }: LibrarySource,
  cache?: string,
): Awaitable<Uint8Array> {
  const folder = mkdtempSync(prefixIn(cache));
  const path = join(folder, "kernels.so");
  const args = [source, path, ["-shared", "-fPIC", ...options, "-lm"]] as const;
  const tidy = (): void => rmSync(folder, { recursive: true, force: true });
  if (!blocking)
    return toolchain
      .compile(...args)
      .then(() => readFileSync(path))
      .finally(tidy);
  try {
    toolchain.compileNow(...args);
    return readFileSync(path);
  } finally {
    tidy();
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
