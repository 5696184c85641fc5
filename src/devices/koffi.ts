// The package through which JavaScript calls C.

import { ReadableStream } from "node:stream/web";
import { importPackage, requirePackage } from "./optional-package.js";

export interface Library {
  func(prototype: string): unknown;
}

/** What we use of koffi, which may not be installed. */
export interface Koffi {
  load(path: string | null): Library;
  config(settings?: Record<string, number>): Record<string, number>;
  errno(): number;
  sizeof(type: string): number;
  address(data: Uint8Array): bigint;
  view(address: bigint, bytes: number): ArrayBuffer;
}

/** A driver's compiler runs on the stack of its caller, and expects that of an ordinary thread. */
const STACK_BYTES = 8 << 20;

export async function importKoffi(user: string): Promise<Koffi> {
  return ((await importPackage("koffi", user)) as { default: Koffi }).default;
}

export const requireKoffi = (user: string): Koffi => requirePackage("koffi", user) as Koffi;

/** Whether calls on other threads have a deep stack. The settings are fixed once anyone loads a library. */
export function deepenStacks(koffi: Koffi): boolean {
  try {
    koffi.config({ sync_stack_size: STACK_BYTES, async_stack_size: STACK_BYTES });
    return true;
  } catch {
    return koffi.config().async_stack_size >= koffi.config().sync_stack_size;
  }
}

/** Empties a view of foreign memory, so that one kept too long cannot read memory that is gone. */
export function detach(memory: ArrayBuffer): void {
  // Of the ways to detach a buffer, Node 20 allows only this one for memory that it does not own.
  new ReadableStream({ type: "bytes", start: (stream) => stream.enqueue(new Uint8Array(memory)) });
}
