// Device memory, and the ways that data gets in and out of it.

import { ArgumentError, OutOfMemoryError } from "../../errors.js";
import { andThen } from "../and-then.js";
import type { Awaitable, Mapping, Memory } from "../device.js";
import { detach } from "../koffi.js";
import type { Handle, OpenCL } from "./binding.js";
import { CL } from "./constants.js";
import type { Hardware } from "./hardware.js";
import { ask, handleOf, numberOf, type Question } from "./info.js";
import type { Command, Queue } from "./queue.js";
import { created } from "./status.js";

export interface Buffer extends Memory {
  /** A write may change it. */
  handle: Handle;
  /** The host's memory that it lies in, if it does. */
  readonly words?: Int32Array;
}

/** Up to this many bytes, copying the caller's data is quicker than waiting until the driver has. */
const STAGED_BYTES = 64 << 10;
/** On a CPU, making a buffer of up to this size anew is quicker than waking the driver's threads to write it. */
const REPLACED_BYTES = 4 << 10;
/** Bytes, into fresh memory. */
const COPIED_PER_MILLISECOND = 2 << 20;
const HUGE_BYTES = 4 << 20;
const HOST_ALIGNMENT = 128;
const ONE_WORD = new Uint8Array(4);

/** koffi gives a pointer as a bigint. */
export function pointerFrom(value: unknown, what: string): Handle {
  if (typeof value === "bigint" && value > 0n && value < 1n << 64n) return value;
  const found = typeof value === "bigint" ? `${value}n` : value === null ? "null" : typeof value;
  throw new ArgumentError(`Expected the address of a ${what} as a bigint, but got ${found}.`);
}

export class Buffers {
  private readonly cl: OpenCL;
  private readonly live: Set<Buffer> = new Set();
  private readonly staging: Uint8Array = new Uint8Array(REPLACED_BYTES);

  constructor(
    private readonly hardware: Hardware,
    private readonly context: Handle,
    private readonly queue: Queue,
  ) {
    this.cl = hardware.cl;
  }

  allocate(bytes: number): Buffer {
    const { cl, hardware } = this;
    if (bytes > hardware.maxAllocation) {
      throw new OutOfMemoryError(
        `${bytes} bytes are more than this device's CL_DEVICE_MAX_MEM_ALLOC_SIZE of ${hardware.maxAllocation}.`,
      );
    }
    const handle = created(`allocate ${bytes} bytes`, (status) =>
      cl.clCreateBuffer(this.context, CL.MEM_READ_WRITE, bytes, null, status),
    );
    const buffer = { handle, bytes };
    this.live.add(buffer);
    return bytes <= STAGED_BYTES ? buffer : this.claim(buffer);
  }

  /** A CPU's driver works on the host's memory itself, if that is well aligned. */
  allocateLive(bytes: number): Buffer {
    const room = new Uint8Array(new ArrayBuffer(bytes + HOST_ALIGNMENT));
    const skipped = Number(-this.cl.address(room) & BigInt(HOST_ALIGNMENT - 1));
    const handle = created(`allocate ${bytes} bytes`, (status) =>
      this.cl.clCreateBuffer(
        this.context,
        CL.MEM_READ_WRITE | CL.MEM_USE_HOST_PTR,
        bytes,
        room.subarray(skipped),
        status,
      ),
    );
    const buffer = { handle, bytes, words: new Int32Array(room.buffer, skipped, bytes / 4) };
    this.live.add(buffer);
    return buffer;
  }

  /** A driver may find that it has no room only when the memory is first used. */
  private claim(buffer: Buffer): Buffer {
    const { cl, queue, hardware } = this;
    try {
      if (hardware.kind === "cpu" && cl.preferHugePages && buffer.bytes >= HUGE_BYTES) {
        const address = this.startMapping(buffer, buffer.bytes, CL.MAP_READ);
        cl.preferHugePages(address, buffer.bytes);
        queue.add(this.unmapping(buffer, address));
      } else {
        queue.add({ ...this.writing(buffer, ONE_WORD), task: `allocate ${buffer.bytes} bytes` });
      }
      return buffer;
    } catch (error) {
      this.release(buffer);
      throw error;
    }
  }

  release(buffer: Buffer): void {
    if (this.live.delete(buffer)) this.cl.clReleaseMemObject(buffer.handle);
  }

  releaseAll(): void {
    for (const buffer of this.live) this.release(buffer);
  }

  write(buffer: Buffer, data: Uint8Array): Awaitable<void> {
    const { queue } = this;
    if (data.length === 0) return;
    if (this.hardware.kind === "cpu" && buffer.bytes <= REPLACED_BYTES && !buffer.words)
      return this.replace(buffer, data);
    if (data.length <= STAGED_BYTES) return queue.submit(this.writing(buffer, new Uint8Array(data)));
    // A blocking write saves a copy, but must not wait behind long work. A first small write finds out.
    queue.add(this.writing(buffer, ONE_WORD));
    const busy = queue.finish(data.length / COPIED_PER_MILLISECOND);
    if (!busy) return queue.submit(this.writing(buffer, data, CL.TRUE));
    const copy = new Uint8Array(data);
    return busy.then(() => queue.perform(this.writing(buffer, copy)));
  }

  /** Queued commands keep the old `cl_mem` alive, and still see what it held. */
  private replace(buffer: Buffer, data: Uint8Array): void {
    const { cl, staging } = this;
    staging.set(data);
    const handle = created("write to a buffer", (status) =>
      cl.clCreateBuffer(
        this.context,
        CL.MEM_READ_WRITE | CL.MEM_COPY_HOST_PTR,
        buffer.bytes,
        staging,
        status,
      ),
    );
    cl.clReleaseMemObject(buffer.handle);
    buffer.handle = handle;
  }

  private writing({ handle }: Buffer, data: Uint8Array, blocking: number = CL.FALSE): Command {
    const { cl, queue } = this;
    return {
      task: "write to a buffer",
      work: blocking ? 0 : data.length,
      holds: blocking ? undefined : data,
      enqueue: (event) =>
        cl.clEnqueueWriteBuffer(queue.handle, handle, blocking, 0, data.length, data, 0, null, event),
    };
  }

  read({ handle }: Buffer, offset: number, into: Uint8Array): Awaitable<void> {
    const { cl, queue } = this;
    if (into.length === 0) return queue.finish();
    return queue.perform({
      task: "read a buffer",
      work: into.length,
      holds: into,
      enqueue: (event) =>
        cl.clEnqueueReadBuffer(queue.handle, handle, CL.FALSE, offset, into.length, into, 0, null, event),
    });
  }

  copy(to: Buffer, from: Handle, offset: number, bytes: number): Awaitable<void> {
    const { cl, queue } = this;
    if (bytes === 0) return;
    return queue.submit({
      task: "copy a buffer",
      work: bytes,
      enqueue: (event) =>
        cl.clEnqueueCopyBuffer(queue.handle, from, to.handle, offset, 0, bytes, 0, null, event),
    });
  }

  /** Waits, so that the caller may then change or release the buffer. */
  copyRaw(to: Buffer, raw: unknown, offset: number, bytes: number): Awaitable<void> {
    const from = pointerFrom(raw, "cl_mem");
    const about = (name: number): Question => ask(this.cl.clGetMemObjectInfo, from, name);
    if (
      about(CL.MEM_TYPE)(0, null, [0]) !== CL.SUCCESS ||
      numberOf(about(CL.MEM_TYPE)) !== CL.MEM_OBJECT_BUFFER
    ) {
      throw new ArgumentError("The cl_mem is not a buffer.");
    }
    if (handleOf(about(CL.MEM_CONTEXT)) !== this.context) {
      throw new ArgumentError("The cl_mem belongs to another cl_context than this context's command queue.");
    }
    const size = numberOf(about(CL.MEM_SIZE));
    if (offset + bytes > size) {
      throw new ArgumentError(`The cl_mem has ${size} bytes, too few for ${bytes} from offset ${offset}.`);
    }
    const copied = this.copy(to, from, offset, bytes);
    return copied ?? this.queue.finish();
  }

  map(buffer: Buffer, bytes: number, mode: "read" | "write"): Awaitable<Mapping> {
    const { cl, queue } = this;
    if (bytes === 0)
      return andThen(queue.finish(), () => ({ data: new Uint8Array(0), unmap: () => undefined }));
    const address = this.startMapping(buffer, bytes, mode === "read" ? CL.MAP_READ : CL.MAP_WRITE);
    const unmap = (): Awaitable<void> => queue.submit(this.unmapping(buffer, address));
    const lend = (): Awaitable<Mapping> => {
      const memory = cl.view(address, bytes);
      if (!memory) return andThen(unmap(), () => this.mapByCopy(buffer, bytes, mode));
      return {
        data: new Uint8Array(memory),
        unmap() {
          detach(memory);
          return unmap();
        },
      };
    };
    return andThen(queue.finish(), lend);
  }

  /** The address is known at once, but the contents are there only when the queue has finished. */
  private startMapping({ handle }: Buffer, bytes: number, flags: number): Handle {
    const { cl, queue } = this;
    let address = 0n;
    const enqueue = (event: Handle[]): number => {
      const status = [0];
      address = cl.clEnqueueMapBuffer(
        queue.handle,
        handle,
        CL.FALSE,
        flags,
        0,
        bytes,
        0,
        null,
        event,
        status,
      );
      return status[0];
    };
    queue.add({ task: `map ${bytes} bytes`, work: 0, enqueue });
    return address;
  }

  private unmapping({ handle }: Buffer, address: Handle): Command {
    const { cl, queue } = this;
    return {
      task: "unmap a buffer",
      work: 0,
      enqueue: (event) => cl.clEnqueueUnmapMemObject(queue.handle, handle, address, 0, null, event),
    };
  }

  private mapByCopy(buffer: Buffer, bytes: number, mode: "read" | "write"): Awaitable<Mapping> {
    const data = new Uint8Array(bytes);
    const unmap = (): Awaitable<void> => (mode === "write" ? this.write(buffer, data) : undefined);
    return andThen(this.read(buffer, 0, data), () => ({ data, unmap }));
  }
}
