// The files that commands read and write, with failures in plain words.

import { constants, createReadStream, existsSync } from "node:fs";
import { access, readFile, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { ArgumentError } from "../index.js";
import { DATA_LIMIT, MAX_DATA_BYTES } from "../io/limit.js";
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

/** Refuses a file by its size, before any of it is read. */
export function checkSize(size: number): void {
  if (size >= MAX_DATA_BYTES) throw new Error(`its ${size} bytes are past ${DATA_LIMIT}`);
}

/** A pipe has no size to check, so it is read only as far as the limit. */
export async function readStream(stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size >= MAX_DATA_BYTES) throw new Error(`it goes on past ${DATA_LIMIT}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    const stats = await stat(path);
    checkSize(stats.size);
    return await (stats.isFile() ? readFile(path) : readStream(createReadStream(path)));
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The path "-" is standard input. */
export async function readDataFile(path: string, host: Host): Promise<DataFile> {
  if (path !== "-") return { name: path, bytes: await readBytes(path) };
  const name = "standard input";
  const bytes = await host.readInput().catch((error) => Promise.reject(fileError("read", name, error)));
  return { name, bytes };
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
