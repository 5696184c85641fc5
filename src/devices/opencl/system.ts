// What OpenCL drivers need from the operating system.

import { closeSync, openSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { Handle } from "./calls.js";
import type { Koffi } from "../koffi.js";

/** What only Linux needs, or can do. */
export interface System {
  /** Runs `task` while no other thread runs one. PoCL crashes if two threads start it at once. */
  alone<T>(task: () => Promise<T>): Promise<T>;
  /** Asks for huge pages under host memory: they are far cheaper to fault in and to look up. */
  preferHugePages?(address: Handle, bytes: number): void;
}

const [RTLD_LAZY, LOCK_EX_NB, EWOULDBLOCK, MADV_HUGEPAGE] = [1, 6, 11, 14];
const PAGE_BYTES = 1n << 16n;

function inLibc(koffi: Koffi, prototype: string): (...args: unknown[]) => number {
  return koffi.load(null).func(prototype) as (...args: unknown[]) => number;
}

/** Threads share no JavaScript, but can lock the folder of their process. Closing it unlocks it. */
function openProcessFolder(): number | undefined {
  try {
    return openSync("/proc/self", "r");
  } catch {
    return undefined;
  }
}

export function bindSystem(koffi: Koffi): System {
  if (process.platform !== "linux") return { alone: (task) => task() };
  const flock = inLibc(koffi, "int flock(int, int)");
  const madvise = inLibc(koffi, "int madvise(void *, size_t, int)");
  return {
    async alone(task) {
      const folder = openProcessFolder();
      if (folder === undefined) return task();
      try {
        while (flock(folder, LOCK_EX_NB) !== 0 && koffi.errno() === EWOULDBLOCK) await setTimeout(5);
        return await task();
      } finally {
        closeSync(folder);
      }
    },
    preferHugePages(address, bytes) {
      const [start, end] = [
        (address + PAGE_BYTES - 1n) & -PAGE_BYTES,
        (address + BigInt(bytes)) & -PAGE_BYTES,
      ];
      madvise(start, end - start, MADV_HUGEPAGE);
    },
  };
}

/** koffi unloads a library when a worker ends, though the driver's threads go on. This keeps it. */
export function keepLoaded(koffi: Koffi, name: string): void {
  if (process.platform === "linux") inLibc(koffi, "void *dlopen(const char *, int)")(name, RTLD_LAZY);
}
