// The cpu backend's device. Nothing is queued: an operation is over when it returns or its promise settles.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { cpuTarget, type Target } from "../../compiler/target.js";
import { encodeModule, printKernels } from "../../emit/wasm/index.js";
import { ARGUMENTS, type Features, type GroupFunction, LANES, SLOT_BYTES } from "../../emit/wasm/layout.js";
import { COPY_PIECE_BYTES, copyModule } from "../../emit/wasm/support.js";
import { DeviceError, messageOf } from "../../errors.js";
import type { ScalarName, ScalarValue } from "../../ir/scalars.js";
import type { Awaitable, BuildRequest, Built, Device, Launch, Mapping, Module } from "../device.js";
import { setScalar } from "../set-scalar.js";
import { Dispatcher } from "./dispatcher.js";
import { type Allocation, Heap, MAX_ALLOCATION } from "./heap.js";
import type { Host } from "./host.js";
import type { WasmFunction } from "./job.js";

/** More threads than this only exhaust the system. */
const MAX_THREADS = 256;

interface BuiltRoutine extends Built {
  readonly routine: WasmFunction;
}

/** Workers keep themselves alive, so those of a device that was never closed are stopped here. */
let abandoned: FinalizationRegistry<Dispatcher> | undefined;

export class WasmDevice implements Device<Allocation> {
  readonly target: Target;
  readonly identity: string = "WebAssembly";
  readonly maxAllocation: number = MAX_ALLOCATION;

  private readonly features: Features;
  private parts: { readonly heap: Heap; readonly dispatcher: Dispatcher } | undefined;
  private routineCount: number = 0;
  private copier: WasmFunction | undefined;

  constructor(
    private readonly host: Host,
    threads: number,
    relaxedSimd: boolean,
  ) {
    const shared = host.threads;
    const workers = shared ? Math.min(threads, MAX_THREADS) : 1;
    const heap = new Heap(shared, host.mostBytes);
    const dispatcher = new Dispatcher(host, shared ? heap.memory : undefined, workers);
    this.parts = { heap, dispatcher };
    this.features = { shared, relaxedSimd };
    this.target = cpuTarget("wasm", LANES, workers);
    abandoned ??= new FinalizationRegistry((orphan) => void orphan.close());
    abandoned.register(this, dispatcher, dispatcher);
  }

  allocate(bytes: number): Allocation {
    return this.open.heap.allocate(bytes);
  }

  allocateLive(bytes: number): { memory: Allocation; words: () => Int32Array } {
    const memory = this.allocate(bytes);
    return { memory, words: () => this.open.heap.wordsAt(memory) };
  }

  release(memory: Allocation): void {
    this.parts?.heap.release(memory);
  }

  write(memory: Allocation, data: Uint8Array): void {
    this.host.copyBytes(this.open.heap.bytesAt(memory.address, data.length), data);
  }

  read(memory: Allocation, byteOffset: number, into: Uint8Array): void {
    this.host.copyBytes(into, this.open.heap.bytesAt(memory.address + byteOffset, into.length));
  }

  copy(to: Allocation, from: Allocation, bytes: number, blocking?: boolean): Awaitable<void> {
    const { heap, dispatcher } = this.open;
    if (bytes <= COPY_PIECE_BYTES) return this.write(to, heap.bytesAt(from.address, bytes));
    if (!this.copier) {
      const module = new WebAssembly.Module(copyModule(this.features.shared));
      this.copier = this.routine(module, new WebAssembly.Instance(module, this.imports), "copy");
    }
    const groups = Math.ceil(bytes / COPY_PIECE_BYTES);
    [to.address, from.address, bytes].forEach((value, slot) => setArgument(heap.header, slot, "u32", value));
    return dispatcher.launch({ routine: this.copier, first: 0, groups, work: bytes, blocking });
  }

  map(memory: Allocation, bytes: number): Mapping {
    const { heap } = this.open;
    return {
      // Growth detaches the views of a memory that is not shared.
      get data(): Uint8Array {
        return heap.bytesAt(memory.address, bytes);
      },
      unmap: () => undefined,
    };
  }

  print(kernels: readonly Kernel[]): string {
    return printKernels(kernels);
  }

  /** The source is only a listing, and encoding afresh is faster than keeping binaries. */
  build({ kernels }: BuildRequest): Awaitable<Module> {
    const [bytes, imports] = [encodeModule(kernels, this.features), this.imports];
    try {
      const module = new WebAssembly.Module(bytes);
      return this.link(kernels, module, new WebAssembly.Instance(module, imports));
    } catch {
      // A page's main thread may compile only small modules at once. Any other failure recurs here.
      return WebAssembly.instantiate(bytes, imports).then(
        ({ module, instance }) => this.link(kernels, module, instance),
        (error: unknown) => {
          throw new DeviceError(`WebAssembly could not compile a kernel: ${messageOf(error)}`);
        },
      );
    }
  }

  launch({ built, groups, work, scalars, buffers, timed, blocking }: Launch<Allocation>): Awaitable<void> {
    const { heap, dispatcher } = this.open;
    const { kernel, routine } = built as BuiltRoutine;
    for (let k = 0; k < scalars.length; k++) setArgument(heap.header, k, kernel.scalars[k].type, scalars[k]);
    for (let k = 0; k < buffers.length; k++)
      setArgument(heap.header, scalars.length + k, "u32", buffers[k].address);
    const job = { routine, first: 0, groups, work, blocking };
    const status = (): Int32Array => heap.wordsAt(buffers[buffers.length - 1]);
    const run = (): Awaitable<void> =>
      kernel.endless
        ? dispatcher.launchEndless(job, kernel.endless === "repeatable", status)
        : dispatcher.launch(job);
    if (!timed) return run();
    const start = performance.now();
    const report = (): void => timed(1000 * (performance.now() - start));
    const running = run();
    return running ? running.then(report) : report();
  }

  flush(): void {}

  sync(): void {}

  async close(): Promise<void> {
    if (!this.parts) return;
    const { heap, dispatcher } = this.parts;
    this.parts = this.copier = undefined;
    abandoned?.unregister(dispatcher);
    await dispatcher.close();
    heap.retire();
  }

  private get open(): NonNullable<WasmDevice["parts"]> {
    if (!this.parts) throw new DeviceError("The cpu backend's device is closed.");
    return this.parts;
  }

  private get imports(): WebAssembly.Imports {
    return { env: { memory: this.open.heap.memory } };
  }

  private routine(module: WebAssembly.Module, instance: WebAssembly.Instance, name: string): WasmFunction {
    return { id: this.routineCount++, module, name, run: instance.exports[name] as GroupFunction };
  }

  private link(
    kernels: readonly Kernel[],
    module: WebAssembly.Module,
    instance: WebAssembly.Instance,
  ): Module {
    const built = kernels.map((kernel) => ({ kernel, routine: this.routine(module, instance, kernel.name) }));
    return {
      kernels: built,
      release: () => built.forEach(({ routine }) => this.parts?.dispatcher.forget(routine)),
    };
  }
}

const setArgument = (header: DataView, slot: number, type: ScalarName, value: ScalarValue): void =>
  setScalar(header, ARGUMENTS + slot * SLOT_BYTES, type, value);
