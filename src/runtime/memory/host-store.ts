import type { Mapping, Memory } from "../../devices/device.js";
import type { Store } from "./heap.js";
import { newTypedArray } from "./transfers.js";

export interface HostMemory extends Memory {
  readonly data: Uint8Array;
}

/** The reference backend's memory: plain typed arrays. */
export class HostStore implements Store {
  readonly maxAllocation: number = Number.MAX_SAFE_INTEGER;

  allocate(bytes: number): HostMemory {
    return { bytes, data: newTypedArray("u8", bytes) as Uint8Array };
  }

  write(memory: HostMemory, data: Uint8Array): void {
    memory.data.set(data);
  }

  read(memory: HostMemory, byteOffset: number, into: Uint8Array): void {
    into.set(memory.data.subarray(byteOffset, byteOffset + into.length));
  }

  copy(to: HostMemory, from: HostMemory, bytes: number): void {
    to.data.set(from.data.subarray(0, bytes));
  }

  map(memory: HostMemory, bytes: number): Mapping {
    return { data: memory.data.subarray(0, bytes), unmap: () => {} };
  }

  // The garbage collector frees the memory, and nothing is ever queued.
  release(): void {}
  flush(): void {}
  sync(): void {}
  async close(): Promise<void> {}
}
