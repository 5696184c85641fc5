// An open OpenCL device: one queue, with its buffers and programs.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { STATUS } from "../../compiler/plan.js";
import type { Target } from "../../compiler/target.js";
import { printOpenCL } from "../../emit/c/opencl/index.js";
import { BYTES, type ScalarName, type ScalarValue, TYPED_ARRAYS } from "../../ir/scalars.js";
import type { Awaitable, BuildRequest, Device, DeviceOptions, Launch, Mapping, Module } from "../device.js";
import type { Handle, OpenCL } from "./binding.js";
import { type Buffer, Buffers } from "./buffers.js";
import type { Hardware } from "./hardware.js";
import { type BuiltKernel, Program } from "./program.js";
import { Queue } from "./queue.js";
import { check } from "./status.js";
import { type Workarounds, workaroundsFor } from "./workarounds.js";

/** PoCL compiles a kernel a second time for a launch of more threads than this, which groups of one never need. */
const MAX_CPU_THREADS = 65_534;
const MAX_GPU_THREADS = 2 ** 31 - 1;

/** Where an argument is put for the driver to copy. */
const argument = new Uint8Array(8);
const ARGUMENT_AS = Object.fromEntries(
  Object.entries(TYPED_ARRAYS).map(([type, View]) => [type, new View(argument.buffer)]),
) as Record<string, { [index: number]: ScalarValue }>;

export class OpenCLDevice implements Device<Buffer> {
  readonly target: Target;
  readonly identity: string;
  readonly maxAllocation: number;
  private readonly cl: OpenCL;
  private readonly queue: Queue;
  private readonly buffers: Buffers;
  private readonly workarounds: Workarounds;
  private readonly programs: Set<Program> = new Set();
  private closing: Promise<void> | undefined;

  /** Takes over one reference to the queue, which keeps its context alive. */
  constructor(
    private readonly hardware: Hardware,
    private readonly context: Handle,
    readonly handle: Handle,
    private readonly options: DeviceOptions,
  ) {
    this.cl = hardware.cl;
    this.target = hardware.target(options);
    this.identity = hardware.identity;
    this.maxAllocation = hardware.maxAllocation;
    this.workarounds = workaroundsFor(hardware.platform);
    this.queue = new Queue(this.cl, handle);
    this.buffers = new Buffers(hardware, context, this.queue);
  }

  allocate(bytes: number): Buffer {
    return this.buffers.allocate(bytes);
  }

  allocateLive(bytes: number): { memory: Buffer; words: () => Int32Array } | undefined {
    if (this.hardware.kind !== "cpu" || this.target.schedule !== "cpu") return undefined;
    const memory = this.buffers.allocateLive(bytes);
    const words = memory.words as Int32Array;
    this.queue.beforeExit = () => (words[STATUS.failed] = 1);
    return { memory, words: () => words };
  }

  release(memory: Buffer): void {
    this.buffers.release(memory);
  }

  write(memory: Buffer, data: Uint8Array): Awaitable<void> {
    return this.buffers.write(memory, data);
  }

  read(memory: Buffer, byteOffset: number, into: Uint8Array): Awaitable<void> {
    return this.buffers.read(memory, byteOffset, into);
  }

  copy(to: Buffer, from: Buffer, bytes: number): Awaitable<void> {
    return this.buffers.copy(to, from.handle, 0, bytes);
  }

  map(memory: Buffer, bytes: number, mode: "read" | "write"): Awaitable<Mapping> {
    return this.buffers.map(memory, bytes, mode);
  }

  raw(memory: Buffer): Handle {
    return memory.handle;
  }

  copyRaw(to: Buffer, raw: unknown, byteOffset: number, bytes: number): Awaitable<void> {
    return this.buffers.copyRaw(to, raw, byteOffset, bytes);
  }

  print(kernels: readonly Kernel[]): string {
    return printOpenCL(kernels.map(this.workarounds.rewrite));
  }

  async build(request: BuildRequest): Promise<Module> {
    const program: Program = new Program(this.hardware, () => this.programs.delete(program));
    const options = [...this.workarounds.buildOptions, ...this.options.buildOptions];
    try {
      await program.build(this.context, request, options);
    } catch (error) {
      program.release();
      throw error;
    }
    this.programs.add(program);
    return program;
  }

  launch({ built, groups, work, scalars, buffers, timed }: Launch<Buffer>): Awaitable<void> {
    const { cl } = this;
    const { kernel, handle } = built as BuiltKernel;
    const task = `run the kernel ${kernel.name}`;
    const setArgument = (index: number, type: ScalarName, value: ScalarValue): void => {
      ARGUMENT_AS[type][0] = type === "i64" || type === "u64" ? value : Number(value);
      check(cl.clSetKernelArg(handle, index, BYTES[type], argument), task);
    };
    buffers.forEach((buffer, k) => setArgument(k, cl.pointerBytes === 8 ? "u64" : "u32", buffer.handle));
    scalars.forEach((value, k) => setArgument(buffers.length + k, kernel.scalars[k].type, value));
    const local = [kernel.groupSize];
    const global = [kernel.groupSize * Math.min(groups, this.maxGroups(kernel.groupSize))];
    const enqueue = (event: Handle[]): number =>
      cl.clEnqueueNDRangeKernel(this.handle, handle, 1, null, global, local, 0, null, event);
    return this.queue.submit({ task, work, timed, enqueue });
  }

  private maxGroups(groupSize: number): number {
    // On a CPU a group runs on one thread, so this is how to keep to `numThreads`.
    if (this.hardware.kind !== "gpu" && this.options.numThreads > 0) return this.target.workers;
    return groupSize === 1 && this.hardware.kind !== "gpu"
      ? MAX_CPU_THREADS
      : Math.floor(MAX_GPU_THREADS / groupSize);
  }

  flush(): void {
    this.queue.flush();
  }

  sync(): Awaitable<void> {
    return this.queue.finish();
  }

  close(): Promise<void> {
    return (this.closing ??= this.releaseAll());
  }

  private async releaseAll(): Promise<void> {
    try {
      await this.queue.finish();
    } catch {
      // No one is left to want the results of work that failed.
    }
    for (const program of this.programs) program.release();
    this.buffers.releaseAll();
    this.cl.clReleaseCommandQueue(this.handle);
  }
}
