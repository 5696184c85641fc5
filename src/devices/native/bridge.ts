// The functions of src/embedded/c/bridge.c, which is built on first use like any kernel.

import type { Koffi, Library } from "../koffi.js";

export type Pointer = bigint;

export interface Bridge {
  readonly koffi: Koffi;
  create(threads: number): Pointer | null;
  free(bridge: Pointer): void;
  allocate(bytes: number): Pointer | null;
  release(memory: Pointer): void;
  copy(bridge: Pointer, to: Pointer | ArrayBufferView, from: Pointer | ArrayBufferView, bytes: number): void;
  open(path: string): Pointer | null;
  find(library: Pointer, name: string): Pointer | null;
  close(library: Pointer): void;
  loadError(): string;
  launch(
    bridge: Pointer,
    kernel: Pointer,
    args: Uint8Array,
    count: number,
    groups: number,
    work: number,
    brief: boolean,
    mark: number,
    milliseconds: number,
  ): number;
  /** Waits on another thread. Gives whether the launch is over. */
  wait(bridge: Pointer, milliseconds: number): Promise<boolean>;
}

const PROTOTYPES: Readonly<Record<Exclude<keyof Bridge, "koffi" | "wait">, string>> = {
  create: "void *bridge_new(int)",
  free: "void bridge_free(void *)",
  allocate: "void *bridge_allocate(size_t)",
  release: "void bridge_release(void *)",
  copy: "void bridge_copy(void *, void *, void *, size_t)",
  open: "void *bridge_open(const char *)",
  find: "void *bridge_find(void *, const char *)",
  close: "void bridge_close(void *)",
  loadError: "const char *bridge_load_error()",
  launch: "int bridge_launch(void *, void *, void *, int32_t, int32_t, double, bool, int32_t, double)",
};

interface Waiter {
  async(bridge: Pointer, milliseconds: number, then: (error: unknown, over: boolean) => void): void;
}

/** Its threads may outlive any context, so it is never unloaded. */
const kept: Library[] = [];

export function bind(koffi: Koffi, path: string): Bridge {
  const library = koffi.load(path);
  kept.push(library);
  const functions = Object.entries(PROTOTYPES).map(([name, prototype]) => [name, library.func(prototype)]);
  const waiter = library.func("bool bridge_wait(void *, double)") as Waiter;
  const wait: Bridge["wait"] = (...args) =>
    new Promise((done, fail) => waiter.async(...args, (error, over) => (error ? fail(error) : done(over))));
  return { koffi, wait, ...Object.fromEntries(functions) } as Bridge;
}
