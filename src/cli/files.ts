// The files that commands read and write, with failures in plain words.

import { constants, existsSync } from "node:fs";
import { access, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { ArgumentError } from "../index.js";
import type { Host } from "./host.js";

/** The bytes of a data file, and what errors call it. */
export interface DataFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export function fileError(action: string, path: string, error: unknown): ArgumentError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new ArgumentError(`Cannot ${action} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
}

export function readBytes(path: string): Promise<Uint8Array> {
  return readFile(path).catch((error) => Promise.reject(fileError("read", path, error)));
}

/** The path "-" is standard input. */
export async function readDataFile(path: string, host: Host): Promise<DataFile> {
  if (path === "-") return { name: "standard input", bytes: await host.readInput() };
  return { name: path, bytes: await readBytes(path) };
}

/** The standard streams go through the host, as they cannot be opened by name on every system. */
export async function writeLines(path: string, lines: readonly string[], host: Host): Promise<void> {
  const text = lines.map((line) => `${line}\n`).join("");
  if (path === "/dev/stderr") lines.forEach((line) => host.log(line));
  else if (path === "/dev/stdout" || path === "-") await host.write(text);
  else await writeFile(path, text).catch((error) => Promise.reject(fileError("write", path, error)));
}

/** Fails before a long measurement where `writeLines` would fail after it. */
export async function checkWritable(path: string | undefined): Promise<void> {
  if (path === undefined || ["-", "/dev/stdout", "/dev/stderr"].includes(path)) return;
  const place = existsSync(path) ? path : dirname(path);
  await access(place, constants.W_OK).catch((error) => Promise.reject(fileError("write", path, error)));
}
