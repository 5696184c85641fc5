// What the runtime needs from a driver. Operations take effect in the order made. The runtime makes one
// at a time, waiting for any promise, so a device answers without one wherever it can.

import { DeviceError } from "../errors.js";
import type { ScalarValue } from "../ir/scalars.js";
import type { Kernel } from "../compiler/kernel/kernel.js";
import type { Target } from "../compiler/target.js";

export type Awaitable<T> = T | Promise<T>;

/** Device memory. Each device adds its own handle. */
export interface Memory {
  readonly bytes: number;
}

/** A kernel that is ready to launch. Each device adds its own handle. */
export interface Built {
  readonly kernel: Kernel;
}

export interface Description {
  readonly platform: string;
  readonly device: string;
  readonly kind: "gpu" | "cpu";
}

export interface DeviceOptions {
  readonly schedule: "auto" | "gpu" | "cpu";
  /** Zero for as many as the machine has. */
  readonly numThreads: number;
  readonly profiling: boolean;
  readonly buildOptions: readonly string[];
  readonly cacheDir?: string;
  readonly log?: (line: string) => void;
}

/** A device that could be opened. */
export interface Candidate extends Description {
  readonly f64: boolean;
  open(options: DeviceOptions): Promise<Device>;
}

/** Each driver's `index.ts` exports one of these as `driver`. */
export interface Driver {
  /** Rejects with a `DeviceError` that says what is missing, and how to get it, if there are none. */
  candidates(): Promise<Candidate[]>;
  /** Why `candidates` would make the host ask its user for a permission, if it would. */
  unpermitted?(): string | undefined;
  /** For `runSync`: opens its one device with no promise. Only a device of that kind is given `blocking` work. */
  openNow?(options: DeviceOptions): { readonly description: Description; readonly device: Device };
  /** Wraps the caller's own queue or device, which is never destroyed. */
  adopt?(handle: unknown): Promise<Candidate>;
}

export interface BuildRequest {
  readonly kernels: readonly Kernel[];
  /** From `print`, or the user's replacement for it. */
  readonly source: string;
  /** From an earlier build. If the driver rejects it, the build fails with a `DeviceError`. */
  readonly binary?: Uint8Array;
  /** Whether the answer must come with no promise, however long that takes. */
  readonly blocking?: boolean;
}

export interface Module {
  /** One for each kernel of the request. */
  readonly kernels: readonly Built[];
  /** Absent where the driver has no binaries. */
  binary?(): Awaitable<Uint8Array>;
  release(): void;
}

export interface Launch<M extends Memory = Memory> {
  readonly built: Built;
  /** At least 1. A device may run fewer. */
  readonly groups: number;
  /** A rough count of operations. */
  readonly work: number;
  readonly scalars: readonly ScalarValue[];
  readonly buffers: readonly M[];
  /** Given while profiling. Called by the end of the next `sync`. */
  readonly timed?: (microseconds: number) => void;
  /** As for a build. */
  readonly blocking?: boolean;
}

/** A built kernel cannot run groups as large as it was compiled for. The runtime compiles it again. */
export class GroupTooLarge extends DeviceError {
  constructor(readonly limit: number) {
    super(`The device runs this kernel only in groups of up to ${limit} threads.`);
  }
}

/** Failures are `OutOfMemoryError`s and `DeviceError`s. A queued one surfaces at the next `read` or `sync`. */
export interface Device<M extends Memory = Memory> {
  readonly target: Target;
  /** Tells binaries apart: the platform, the device and the driver's version. */
  readonly identity: string;
  /** The most that `allocate` can give; it rejects more with an error that names the limit. */
  readonly maxAllocation: number;
  /** For a device that chooses where its binaries are kept, in place of `cacheDir`. If empty, they are not. */
  readonly cacheFolder?: string;
  /** The `cl_command_queue` or `GPUDevice`. */
  readonly handle?: unknown;

  /** `bytes` is a positive multiple of 16. */
  allocate(bytes: number): Awaitable<M>;
  /** Memory whose i32s the host can see and set while kernels run, where the device has such. */
  allocateLive?(bytes: number): { readonly memory: M; readonly words: () => Int32Array } | undefined;
  /** Work that is already queued still sees the memory. */
  release(memory: M): void;
  /**
   * Replaces the contents: bytes past `data` are lost, and `raw` may give another handle afterwards. The memory
   * must not be mapped. It has finished with `data` when it returns, even if it returns a promise.
   */
  write(memory: M, data: Uint8Array): Awaitable<void>;
  /** Waits for earlier work. */
  read(memory: M, byteOffset: number, into: Uint8Array): Awaitable<void>;
  /** Copies between two memories from byte 0, and may spoil up to three bytes more. */
  copy(to: M, from: M, bytes: number, blocking?: boolean): Awaitable<void>;
  /** Lends the first `bytes` until `unmap`, with no copy where possible. Several memories may be mapped. */
  map(memory: M, bytes: number, mode: "read" | "write"): Awaitable<Mapping>;
  /** The `cl_mem` or `GPUBuffer`. */
  raw?(memory: M): unknown;
  /** Copies from the caller's `cl_mem` or `GPUBuffer`; an `ArgumentError` if that is too short or unfit. */
  copyRaw?(to: M, raw: unknown, byteOffset: number, bytes: number): Awaitable<void>;

  /** The same text for the same kernels in every process: variables are numbered afresh. */
  print(kernels: readonly Kernel[]): string;
  build(request: BuildRequest): Awaitable<Module>;
  launch(launch: Launch<M>): Awaitable<void>;
  /** Starts queued work without waiting for it. */
  flush(): void;
  sync(): Awaitable<void>;
  /** Releases everything. An idle device never keeps the process alive, closed or not. */
  close(): Promise<void>;
}

export interface Mapping {
  readonly data: Uint8Array;
  unmap(): Awaitable<void>;
}
