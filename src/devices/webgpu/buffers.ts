// Owns the device's buffers, and brings their contents to the host.

import { OutOfMemoryError, messageOf } from "../../errors.js";
import type { Mapping, Memory } from "../device.js";
import type { Batch } from "./batch.js";
import { MAP_READ, roundUp, USAGE } from "./flags.js";
import type { Monitor } from "./monitor.js";

export interface GpuMemory extends Memory {
  readonly buffer: GPUBuffer;
}

/** A renderer may draw straight from an array. */
const ARRAY_USAGE =
  USAGE.storage | USAGE.copySource | USAGE.copyTarget | USAGE.vertex | USAGE.index | USAGE.indirect;
/** The size of the staging buffer that is kept between reads. A larger read makes its own. */
const STAGING_BYTES = 2 ** 20;

export class Buffers {
  readonly maxBytes: number;
  /** `maxBytes` in words, for errors. */
  readonly limit: string;
  private readonly live = new Set<GPUBuffer>();
  private spareStaging?: GPUBuffer;

  constructor(
    private readonly device: GPUDevice,
    private readonly monitor: Monitor,
    private readonly batch: Batch,
  ) {
    const { limits } = device;
    const name =
      limits.maxBufferSize < limits.maxStorageBufferBindingSize
        ? "maxBufferSize"
        : "maxStorageBufferBindingSize";
    // Kernels count words in i32s.
    this.maxBytes = Math.floor(Math.min(limits[name], 2 ** 33 - 1) / 16) * 16;
    this.limit = `the WebGPU device's ${name} limit of ${this.maxBytes} bytes`;
  }

  async allocate(bytes: number): Promise<GpuMemory> {
    if (bytes > this.maxBytes)
      throw new OutOfMemoryError(`An array of ${bytes} bytes is past ${this.limit}.`);
    return { bytes, buffer: await this.create(bytes, ARRAY_USAGE) };
  }

  release(buffer: GPUBuffer): void {
    if (this.live.delete(buffer)) this.batch.destroy(buffer);
  }

  /** Waits for all earlier work, throws what went wrong in it, and lends a copy of the bytes. */
  async download(from: GPUBuffer, byteOffset: number, bytes: number): Promise<Mapping> {
    const skipped = byteOffset % 4;
    const size = roundUp(skipped + bytes, 4);
    const staging = await this.staging(size);
    try {
      this.batch.copy({ from, fromOffset: byteOffset - skipped, to: staging, toOffset: 0, bytes: size });
      this.batch.submit();
      const data = await this.map(staging, size);
      this.batch.backlog = 0;
      return { data: data.subarray(skipped, skipped + bytes), unmap: () => this.recycle(staging) };
    } catch (error) {
      this.release(staging);
      throw error;
    }
  }

  close(): void {
    for (const buffer of this.live) buffer.destroy();
    this.live.clear();
  }

  private async create(size: number, usage: number): Promise<GPUBuffer> {
    this.monitor.checkAlive();
    const { value: buffer, error } = this.monitor.capture(() => this.device.createBuffer({ size, usage }));
    this.live.add(buffer);
    const failure = await error;
    if (failure) this.release(buffer);
    this.monitor.checkAlive();
    if (failure) throw failure;
    return buffer;
  }

  private async staging(size: number): Promise<GPUBuffer> {
    const spare = this.spareStaging;
    if (!spare || size > STAGING_BYTES) {
      return this.create(Math.max(size, STAGING_BYTES), USAGE.mapRead | USAGE.copyTarget);
    }
    this.spareStaging = undefined;
    return spare;
  }

  private async map(staging: GPUBuffer, size: number): Promise<Uint8Array> {
    const { value: mapped, error } = this.monitor.capture(() => staging.mapAsync(MAP_READ, 0, size));
    this.monitor.track(error);
    const [outcome] = await Promise.allSettled([mapped]);
    // An error in the queued work, or the device's own word on its loss, says more than a failed mapping.
    await this.monitor.settle();
    try {
      if (outcome.status === "rejected") throw outcome.reason;
      return new Uint8Array(staging.getMappedRange(0, size));
    } catch (cause) {
      if ((cause as Error | undefined)?.name === "RangeError")
        throw new OutOfMemoryError(`No room to read ${size} bytes from WebGPU.`);
      // Some implementations say nothing else when a device goes.
      throw this.monitor.lose(messageOf(cause));
    }
  }

  private recycle(staging: GPUBuffer): void {
    if (!this.live.has(staging)) return;
    staging.unmap();
    if (this.spareStaging || staging.size > STAGING_BYTES) this.release(staging);
    else this.spareStaging = staging;
  }
}
