// The runtime's public types. Every union of names and every interface here may grow: don't implement them.

import type { Inputs, Into } from "../lang/host.js";
import type { DeviceArray, Entry, Host, Input, Resident, Type } from "../lang/index.js";

/** `native` is C; `cpu` is WebAssembly; `reference` is the plain interpreter that defines what programs mean. */
export type Backend = "opencl" | "webgpu" | "native" | "cpu" | "reference";

/** What a context is opened with. A number left at zero, or a text left empty, means the default. */
export interface Options {
  /** "auto" takes `KENAZ_BACKEND`, else a GPU, else `cpu`. */
  backend: Backend | "auto";
  /** Which shape of kernel an OpenCL device gets. "auto" goes by its device type. */
  schedule: "auto" | "gpu" | "cpu";
  /** Devices that lack one of these are passed over. */
  requires: readonly "f64"[];
  /** Checks the compiler's work after every pass, and waits for the device after every launch. */
  debugging: boolean;
  /** Times each kernel for `report`. */
  profiling: boolean;
  /** Tells `logger` of the choice of device, and of builds, allocations and launches. */
  logging: boolean;
  /** By default, `console.error`. */
  logger: (line: string) => void;
  /** Part of a platform's name, or "#k" for the k-th from 0. */
  platform: string;
  /** Part of a device's name, or "#k" for the k-th from 0. By default, `KENAZ_DEVICE`. */
  device: string;
  /** Threads of a CPU device. */
  numThreads: number;
  /** The most bytes that arrays may hold at once. */
  memoryLimit: number;
  /** For tuning parameters of class `group_size` that are not set by name. */
  defaultGroupSize: number;
  /** For tuning parameters of class `num_groups` that are not set by name. */
  defaultNumGroups: number;
  /** For tuning parameters of class `tile_size` that are not set by name. */
  defaultTileSize: number;
  /** For tuning parameters of class `threshold` that are not set by name. */
  defaultThreshold: number;
  /** A folder for compiled kernels, kept between processes. `native` has one by default, and OpenCL none. */
  cacheDir: string;
  /** The caller's own `cl_command_queue`, which is never destroyed. */
  commandQueue: unknown;
  /** The caller's own `GPUDevice`, which is never destroyed. */
  gpuDevice: unknown;
}

/** Holds `Config` to one setter for each option. It spells them out, as a mapped type cannot carry comments. */
type Setters = { [K in keyof Options as `set${Capitalize<K>}`]: (value: Options[K]) => Config };

/** The settings for `newContext`. Each method changes the config and returns it. */
export interface Config extends Setters {
  /** Sets {@link Options.backend}. */
  setBackend(value: Backend | "auto"): Config;
  /** Sets {@link Options.schedule}. */
  setSchedule(value: "auto" | "gpu" | "cpu"): Config;
  /** Sets {@link Options.requires}. */
  setRequires(value: readonly "f64"[]): Config;
  /** Sets {@link Options.debugging}. */
  setDebugging(value: boolean): Config;
  /** Sets {@link Options.profiling}. */
  setProfiling(value: boolean): Config;
  /** Sets {@link Options.logging}. */
  setLogging(value: boolean): Config;
  /** Sets {@link Options.logger}. */
  setLogger(value: (line: string) => void): Config;
  /** Sets {@link Options.platform}. */
  setPlatform(value: string): Config;
  /** Sets {@link Options.device}. */
  setDevice(value: string): Config;
  /** Sets {@link Options.numThreads}. */
  setNumThreads(value: number): Config;
  /** Sets {@link Options.memoryLimit}. */
  setMemoryLimit(value: number): Config;
  /** Sets {@link Options.defaultGroupSize}. */
  setDefaultGroupSize(value: number): Config;
  /** Sets {@link Options.defaultNumGroups}. */
  setDefaultNumGroups(value: number): Config;
  /** Sets {@link Options.defaultTileSize}. */
  setDefaultTileSize(value: number): Config;
  /** Sets {@link Options.defaultThreshold}. */
  setDefaultThreshold(value: number): Config;
  /** Sets {@link Options.cacheDir}. */
  setCacheDir(value: string): Config;
  /** Sets {@link Options.commandQueue}. */
  setCommandQueue(value: unknown): Config;
  /** Sets {@link Options.gpuDevice}. */
  setGpuDevice(value: unknown): Config;

  /** Sets a parameter that `compile` lists. Zero restores the default. */
  setTuningParam(name: string, value: number): Config;
  /** Sets the parameters in the text of a tuning file: one `name=value` a line. */
  loadTuning(text: string): Config;
  /** Passes an option to the OpenCL compiler. */
  addBuildOption(option: string): Config;
  /** Writes the source of every entry that the context builds to one file. */
  dumpProgramTo(path: string): Config;
  /** Builds from a dumped source, which may have been edited. */
  loadProgramFrom(path: string): Config;
  /** Writes the OpenCL binary of every entry that the context builds to one file. */
  dumpBinaryTo(path: string): Config;
  /** Takes kernels from a dumped binary instead of compiling them. */
  loadBinaryFrom(path: string): Config;
}

/** A device that a context can open. */
export interface DeviceInfo {
  /** The backend that runs it. */
  backend: Backend;
  /** The name that the option `platform` is matched with. */
  platform: string;
  /** The name that the option `device` is matched with. */
  device: string;
  /** A software WebGPU adapter is a "cpu". */
  kind: "gpu" | "cpu";
}

/** What `compile` built. */
export interface Compiled {
  /** OpenCL C, WGSL, or a readable listing of the cpu backend's kernels. */
  source: string;
  /** The kernels' names. */
  kernels: string[];
  /** The names that `setTuningParam` takes for this entry on this device. */
  tuningParams: { name: string; class: string }[];
}

/** Totals since the context opened. The counters always run; `kernels` is filled while profiling is on. */
export interface Report {
  /** Builds by the device's compiler. Loading a binary is not one. */
  compilations: number;
  /** Kernel dispatches. */
  launches: number;
  /** Copied from the host. */
  bytesToDevice: number;
  /** Copied to the host. */
  bytesFromDevice: number;
  /** Asked for by arrays now, as `memoryLimit` counts. */
  liveBytes: number;
  /** The most that `liveBytes` has been. */
  peakBytes: number;
  /** Taken from the device, pool included. */
  reservedBytes: number;
  /** `location` is the user's file and line. */
  kernels: { name: string; entry: string; location: string; runs: number; microseconds: number }[];
}

/**
 * One device, with its memory and compiled entries. Calls take effect in the order made, awaited or not, and
 * copy their host arguments before they return.
 */
export interface Context extends AsyncDisposable {
  /** Runs an entry, and brings its results to the host. */
  run<P extends unknown[], R>(entry: Entry<P, R>, ...args: NoInfer<Inputs<P>>): Promise<Host<R>>;
  /** Runs an entry, and leaves the arrays of its result on the device. */
  call<P extends unknown[], R>(entry: Entry<P, R>, ...args: NoInfer<Inputs<P>>): Promise<Resident<R>>;
  /** As `run`, but writes each array of the result into the one at the same place in `into`. */
  runInto<P extends unknown[], R>(
    into: NoInfer<Into<R>>,
    entry: Entry<P, R>,
    ...args: NoInfer<Inputs<P>>
  ): Promise<Host<R>>;
  /** As `run`, with no promise. It needs the cpu, native or reference backend, or `auto`, and no unfinished call. */
  runSync<P extends unknown[], R>(entry: Entry<P, R>, ...args: NoInfer<Inputs<P>>): Host<R>;
  /** The same context, whose calls reject with the signal's reason, and stop, once that is aborted. */
  with(options: { signal?: AbortSignal }): Context;
  /** The same context, whose arrays are freed at the end of a `using` block, or by its `free`. */
  scope(): Scope;
  /** Builds every version of the entry ahead of its first call. */
  compile<P extends unknown[], R>(entry: Entry<P, R>): Promise<Compiled>;
  /** Describes how the entry runs on this device: what fused, its versions and its temporary arrays. */
  explain<P extends unknown[], R>(entry: Entry<P, R>): Promise<string>;

  /** Copies an array to the device. */
  newArray<V>(type: Type<V>, data: NoInfer<Input<V>>): Promise<DeviceArray<V>>;
  /** Maps new, zeroed memory for `fill` to write, with no copy where the device allows. */
  fillArray<V>(
    type: Type<V>,
    shape: readonly number[],
    fill: (data: Host<V, ArrayBufferLike>) => void,
  ): Promise<DeviceArray<V>>;
  /** Copies from the caller's `cl_mem` or `GPUBuffer`, which must live until the promise settles. */
  newRawArray<V>(
    type: Type<V>,
    raw: unknown,
    byteOffset: number,
    shape: readonly number[],
  ): Promise<DeviceArray<V>>;

  /** The device in use, and why each backend before it was not taken. */
  info(): Promise<DeviceInfo & { passedOver: { backend: Backend; reason: string }[] }>;
  /** Waits for everything asked for so far. */
  sync(): Promise<void>;
  /** The last error's message, once; then null. */
  getError(): string | null;
  /** The counters and the profile, as they stand after everything asked for so far. */
  report(): Promise<Report>;
  /** Leaves the calls that follow out of the profile. */
  pauseProfiling(): void;
  /** Undoes `pauseProfiling`. */
  unpauseProfiling(): void;
  /** Gives pooled memory back to the device. */
  clearCaches(): Promise<void>;
  /** The `cl_command_queue` of an opencl context. */
  getCommandQueue(): Promise<unknown>;
  /** The `GPUDevice` of a webgpu context. */
  getGpuDevice(): Promise<unknown>;
  /** Lets earlier calls finish, then releases the device and every array. Freeing twice is harmless. */
  free(): Promise<void>;
}

/** A context that frees the arrays made through it. */
export interface Scope extends Context, Disposable {
  /** Spares an array, or each in a result. It then belongs to the scope around this one, if there is one. */
  keep<T>(arrays: T): T;
}
