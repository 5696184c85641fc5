// The native backend's device. Nothing is queued: an operation is over when it returns or its promise settles.

import { totalmem } from "node:os";
import { IMPATIENT, type Kernel } from "../../compiler/kernel/kernel.js";
import { cpuTarget, type Target } from "../../compiler/target.js";
import { printC } from "../../emit/c/native/index.js";
import { DeviceError, OutOfMemoryError } from "../../errors.js";
import { andThen } from "../and-then.js";
import type { Awaitable, BuildRequest, Built, Device, Launch, Mapping, Memory, Module } from "../device.js";
import { takeBackGivingUp } from "../give-up.js";
import { detach } from "../koffi.js";
import { setScalar } from "../set-scalar.js";
import type { Bridge, Pointer } from "./bridge.js";
import { buildLibrary, loadLibrary } from "./libraries.js";
import type { Processor } from "./processor.js";
import type { Toolchain } from "./toolchain.js";

/** The calling thread computes for this long between turns of the event loop. */
const SLICE_MS = 8;
/** Each wait off the event loop is this short, so that none holds up the end of the process. */
const WAIT_MS = 50;
/** A group of more operations, or of a kernel that has shown itself slow, is left to other threads. */
const LONG_GROUP_WORK = 100_000_000;
const LONG_GROUP_MS = 50;
/** Longer than any process lives, in milliseconds. */
const FOR_EVER = 1e12;
const SLOT_BYTES = 8;

interface NativeMemory extends Memory {
  readonly address: Pointer;
  /** A view, if it is live. */
  readonly words?: Int32Array;
}

interface NativeKernel extends Built {
  readonly address: Pointer;
  /** Room for a `kernel_argument` each. */
  readonly args: DataView;
  readonly argBytes: Uint8Array;
  longWork: number;
}

/** What must be given back, also if the device is dropped without being closed. */
interface Holdings {
  readonly bridge: Bridge;
  readonly handle: Pointer;
  readonly memories: Set<Pointer>;
  readonly libraries: Set<Pointer>;
}

function giveBack({ bridge, handle, memories, libraries }: Holdings): void {
  bridge.free(handle);
  for (const memory of memories) bridge.release(memory);
  for (const library of libraries) bridge.close(library);
  memories.clear();
  libraries.clear();
}

const abandoned = new FinalizationRegistry(giveBack);

export interface NativeSystem {
  readonly toolchain: Toolchain;
  readonly processor: Processor;
  readonly bridge: Bridge;
  readonly cacheFolder: string | undefined;
}

export class NativeDevice implements Device<NativeMemory> {
  readonly target: Target;
  readonly identity: string;
  readonly maxAllocation: number = totalmem();
  readonly cacheFolder: string;
  private holdings: Holdings | undefined;
  private spentMs: number = 0;

  constructor(
    private readonly system: NativeSystem,
    threads: number,
    private readonly buildOptions: readonly string[],
  ) {
    const { bridge, processor, toolchain } = system;
    this.target = cpuTarget("c", processor.lanes, threads);
    this.identity = `${toolchain.identity} ${processor.identity}`;
    this.cacheFolder = system.cacheFolder ?? "";
    const handle = bridge.create(threads);
    if (!handle)
      throw new OutOfMemoryError("Out of memory: there is no room for the native backend's threads.");
    this.holdings = { bridge, handle, memories: new Set(), libraries: new Set() };
    abandoned.register(this, this.holdings, this);
  }

  allocate(bytes: number): NativeMemory {
    const { bridge, memories } = this.open;
    const address = bytes <= this.maxAllocation && bridge.allocate(bytes);
    if (!address)
      throw new OutOfMemoryError(
        `Out of memory: this machine, of ${this.maxAllocation} bytes, has no room for ${bytes} more.`,
      );
    memories.add(address);
    return { bytes, address };
  }

  allocateLive(bytes: number): { memory: NativeMemory; words: () => Int32Array } {
    const { address } = this.allocate(bytes);
    const words = new Int32Array(this.open.bridge.koffi.view(address, bytes));
    return { memory: { address, bytes, words }, words: () => words };
  }

  release({ address }: NativeMemory): void {
    if (this.holdings?.memories.delete(address)) this.holdings.bridge.release(address);
  }

  write(memory: NativeMemory, data: Uint8Array): void {
    const { bridge, handle } = this.open;
    bridge.copy(handle, memory.address, data, data.byteLength);
  }

  read(memory: NativeMemory, byteOffset: number, into: Uint8Array): void {
    const { bridge, handle } = this.open;
    bridge.copy(handle, into, memory.address + BigInt(byteOffset), into.byteLength);
  }

  copy(to: NativeMemory, from: NativeMemory, bytes: number): void {
    const { bridge, handle } = this.open;
    bridge.copy(handle, to.address, from.address, bytes);
  }

  map(memory: NativeMemory, bytes: number): Mapping {
    const view = this.open.bridge.koffi.view(memory.address, bytes);
    return { data: new Uint8Array(view), unmap: () => (bytes > 0 ? detach(view) : undefined) };
  }

  print(kernels: readonly Kernel[]): string {
    return printC(kernels, this.target.lanes);
  }

  build(request: BuildRequest): Awaitable<Module> {
    const { toolchain, cacheFolder } = this.system;
    const { binary, blocking } = request;
    const building =
      binary ??
      buildLibrary(toolchain, { source: request.source, options: this.buildOptions, blocking }, cacheFolder);
    return andThen(building, (built) => this.load(request.kernels, built));
  }

  private load(wanted: readonly Kernel[], binary: Uint8Array): Module {
    const { cacheFolder } = this.system;
    const { bridge, libraries } = this.open;
    const library = loadLibrary(binary, bridge.open, cacheFolder);
    if (!library) throw new DeviceError(`The kernels could not be loaded: ${bridge.loadError()}`);
    libraries.add(library);
    const kernels = wanted.map((kernel): NativeKernel => {
      const address = bridge.find(library, kernel.name);
      if (!address) throw new DeviceError(`The program has no function named ${kernel.name}.`);
      const argBytes = new Uint8Array(SLOT_BYTES * (kernel.buffers.length + kernel.scalars.length + 1));
      return { kernel, address, argBytes, args: new DataView(argBytes.buffer), longWork: LONG_GROUP_WORK };
    });
    const release = (): void => void (libraries.delete(library) && bridge.close(library));
    return { kernels, binary: () => binary, release };
  }

  launch(launch: Launch<NativeMemory>): Awaitable<void> {
    const { built, groups, work, scalars, buffers, timed, blocking } = launch;
    const native = built as NativeKernel;
    const { kernel, args } = native;
    for (let k = 0; k < buffers.length; k++) args.setBigUint64(k * SLOT_BYTES, buffers[k].address, true);
    for (let k = 0; k < scalars.length; k++)
      setScalar(args, (buffers.length + k) * SLOT_BYTES, kernel.scalars[k].type, scalars[k]);
    const start = performance.now();
    const brief = blocking || (work / groups < native.longWork && kernel.endless !== "once");
    // The event loop must get its turns, or nothing could ever cancel the call.
    const impatient = brief && !blocking && kernel.endless !== undefined;
    let running = this.run(launch, brief, impatient);
    if (impatient) {
      running = andThen(running, () => {
        if (!takeBackGivingUp(buffers[buffers.length - 1].words as Int32Array)) return undefined;
        native.longWork = work / groups;
        return this.run(launch, false, false);
      });
    }
    return timed ? andThen(running, () => timed(1000 * (performance.now() - start))) : running;
  }

  /** The kernel's arguments have been set. The calling thread runs groups only if they are `brief`. */
  private run(
    { built, groups, work, scalars, buffers, blocking }: Launch<NativeMemory>,
    brief: boolean,
    impatient: boolean,
  ): Awaitable<void> {
    const { bridge, handle } = this.open;
    const native = built as NativeKernel;
    const [start, count] = [performance.now(), buffers.length + scalars.length];
    const [mark, slice] = [impatient ? IMPATIENT : 0, blocking ? FOR_EVER : SLICE_MS];
    const outcome = bridge.launch(
      handle,
      native.address,
      native.argBytes,
      count,
      groups,
      work,
      brief,
      mark,
      slice,
    );
    if (outcome < 0) throw new OutOfMemoryError("Out of memory: there is no room for a kernel's arguments.");
    if (blocking) return undefined;
    const elapsed = performance.now() - start;
    if (brief && elapsed > LONG_GROUP_MS) native.longWork = work / groups;
    if (outcome === 0) return this.finish();
    if (!brief) native.longWork = LONG_GROUP_WORK;
    if ((this.spentMs += elapsed) < SLICE_MS) return undefined;
    this.spentMs = 0;
    return new Promise((resolve) => setImmediate(resolve));
  }

  flush(): void {}

  sync(): void {}

  async close(): Promise<void> {
    if (!this.holdings) return;
    abandoned.unregister(this);
    giveBack(this.holdings);
    this.holdings = undefined;
  }

  private async finish(): Promise<void> {
    const { bridge, handle } = this.open;
    while (!(await bridge.wait(handle, WAIT_MS))) continue;
    this.spentMs = 0;
  }

  private get open(): Holdings {
    if (!this.holdings) throw new DeviceError("The native backend's device is closed.");
    return this.holdings;
  }
}
