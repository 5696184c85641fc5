// The `Device` over a `GPUDevice`.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import { speaking, type Target } from "../../compiler/target.js";
import { printWgsl } from "../../emit/wgsl/index.js";
import { ArgumentError, messageOf } from "../../errors.js";
import type { Awaitable, BuildRequest, Description, Device, Launch, Mapping, Module } from "../device.js";
import { Batch } from "./batch.js";
import { Buffers, type GpuMemory } from "./buffers.js";
import { buildPipelines, maxGroupSize, RESERVED_LOCAL_BYTES } from "./build.js";
import { DispatchEncoder } from "./dispatch-encoder.js";
import { roundUp, USAGE } from "./flags.js";
import { Monitor } from "./monitor.js";

/** WebGPU does not tell how many compute units a device has. */
const WORKERS = { gpu: 32, cpu: 4 } as const;
/** A software adapter switches between coroutines at a barrier, and is up to ten times slower with 256. */
const SOFTWARE_GROUP_SIZE = 32;
/** Submissions after which a long run of launches waits, so that the queue's memory stays bounded. */
const MAX_BACKLOG = 64;

export class WebGpuDevice implements Device<GpuMemory> {
  readonly target: Target;
  readonly identity: string;
  readonly maxAllocation: number;
  private readonly monitor: Monitor;
  private readonly batch: Batch;
  private readonly buffers: Buffers;
  private readonly launcher: DispatchEncoder;
  private fence?: GpuMemory;

  /** `owned` says whether closing destroys the device. */
  constructor(
    readonly handle: GPUDevice,
    private readonly description: Description,
    private readonly owned: boolean,
  ) {
    const { limits } = handle;
    this.target = {
      ...speaking("wgsl"),
      schedule: "gpu",
      lanes: 1,
      workers: WORKERS[description.kind],
      maxGroupSize: description.kind === "cpu" ? SOFTWARE_GROUP_SIZE : maxGroupSize(limits),
      localMemoryBytes: limits.maxComputeWorkgroupStorageSize - RESERVED_LOCAL_BYTES,
      f64: false,
    };
    this.identity = `${description.platform}, ${description.device}`;
    this.monitor = new Monitor(handle);
    this.batch = new Batch(handle, this.monitor);
    this.buffers = new Buffers(handle, this.monitor, this.batch);
    this.launcher = new DispatchEncoder(this.batch, this.buffers, limits.maxComputeWorkgroupsPerDimension);
    this.maxAllocation = this.buffers.maxBytes;
  }

  allocate(bytes: number): Promise<GpuMemory> {
    return this.buffers.allocate(bytes);
  }

  release(memory: GpuMemory): void {
    this.buffers.release(memory.buffer);
  }

  write(memory: GpuMemory, data: Uint8Array): void {
    this.monitor.checkAlive();
    this.batch.write(memory.buffer, data);
  }

  async read(memory: GpuMemory, byteOffset: number, into: Uint8Array): Promise<void> {
    const mapping = await this.download(memory, byteOffset, into.length);
    into.set(mapping.data);
    await mapping.unmap();
  }

  copy(to: GpuMemory, from: GpuMemory, bytes: number): void {
    this.monitor.checkAlive();
    this.batch.copy({
      from: from.buffer,
      fromOffset: 0,
      to: to.buffer,
      toOffset: 0,
      bytes: roundUp(bytes, 4),
    });
  }

  /** Storage buffers cannot be mapped, so the host gets a copy. */
  map(memory: GpuMemory, bytes: number, mode: "read" | "write"): Awaitable<Mapping> {
    if (mode === "read") return this.download(memory, 0, bytes);
    this.monitor.checkAlive();
    const data = new Uint8Array(bytes);
    return { data, unmap: () => this.write(memory, data) };
  }

  raw(memory: GpuMemory): GPUBuffer {
    this.monitor.checkAlive();
    this.flush();
    return memory.buffer;
  }

  /** In a submission of its own, so that a buffer that WebGPU refuses spoils no other work. */
  async copyRaw(to: GpuMemory, raw: unknown, byteOffset: number, bytes: number): Promise<void> {
    const { handle, monitor } = this;
    monitor.checkAlive();
    const from = checkSource(raw, byteOffset, bytes);
    this.flush();
    let failure: unknown;
    try {
      failure = await monitor.capture(() => {
        const encoder = handle.createCommandEncoder();
        encoder.copyBufferToBuffer(from, byteOffset, to.buffer, 0, roundUp(bytes, 4));
        handle.queue.submit([encoder.finish()]);
      }).error;
    } catch (error) {
      failure = error;
    }
    monitor.checkAlive();
    if (failure) throw new ArgumentError(`The GPUBuffer cannot be copied from. ${messageOf(failure)}`);
  }

  print(kernels: readonly Kernel[]): string {
    return printWgsl(kernels, this.handle.limits);
  }

  async build(request: BuildRequest): Promise<Module> {
    this.monitor.checkAlive();
    const kernels = await buildPipelines(this.handle, this.monitor, request, this.description.kind === "gpu");
    // Pipelines have no `destroy`: they go with the last reference to them.
    return { kernels, release: () => {} };
  }

  launch(launch: Launch<GpuMemory>): Awaitable<void> {
    this.monitor.checkAlive();
    const { timed } = launch;
    if (timed && !this.handle.features.has("timestamp-query")) return this.launchByClock(launch, timed);
    if (this.batch.backlog < MAX_BACKLOG) return this.launcher.launch(launch);
    return this.idle().then(() => this.launcher.launch(launch));
  }

  flush(): void {
    this.batch.submit();
  }

  /** By a read, because `onSubmittedWorkDone` resolves on a lost device as if all were well. */
  async sync(): Promise<void> {
    this.fence ??= await this.allocate(16);
    await this.read(this.fence, 0, new Uint8Array(4));
  }

  async close(): Promise<void> {
    await this.idle();
    this.monitor.close();
    this.buffers.close();
    this.batch.close();
    if (this.owned) this.handle.destroy();
  }

  private async download(memory: GpuMemory, byteOffset: number, bytes: number): Promise<Mapping> {
    this.monitor.checkAlive();
    this.launcher.trim();
    return this.buffers.download(memory.buffer, byteOffset, bytes);
  }

  /** Waits for queued work, and leaves its failures for the next read. */
  private async idle(): Promise<void> {
    this.flush();
    await Promise.allSettled([this.handle.queue.onSubmittedWorkDone(), this.monitor.drain()]);
    this.batch.backlog = 0;
  }

  private async launchByClock(
    launch: Launch<GpuMemory>,
    timed: (microseconds: number) => void,
  ): Promise<void> {
    await this.idle();
    const start = performance.now();
    await this.launcher.launch({ ...launch, timed: undefined });
    await this.idle();
    timed((performance.now() - start) * 1000);
  }
}

function checkSource(raw: unknown, byteOffset: number, bytes: number): GPUBuffer {
  const buffer = raw as GPUBuffer | undefined;
  if (typeof buffer?.mapAsync !== "function")
    throw new ArgumentError("A raw array on webgpu must be a GPUBuffer.");
  if (!(buffer.usage & USAGE.copySource)) throw new ArgumentError("The GPUBuffer needs the usage COPY_SRC.");
  if (byteOffset % 4 !== 0) {
    throw new ArgumentError(
      `WebGPU copies only from a byte offset that is a multiple of 4, not ${byteOffset}.`,
    );
  }
  const end = byteOffset + roundUp(bytes, 4);
  if (end > buffer.size) {
    throw new ArgumentError(`The GPUBuffer has ${buffer.size} bytes, but the array ends at byte ${end}.`);
  }
  return buffer;
}
