// Times the passes of a submission with the `timestamp-query` feature.

import { MAP_READ, USAGE } from "./flags.js";

type Listener = (microseconds: number) => void;

/** Two 64-bit counts of nanoseconds. */
const BYTES_PER_PASS = 16;

export class Timestamps {
  private queries?: { readonly set: GPUQuerySet; readonly resolved: GPUBuffer };
  private listeners: Listener[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly maxPasses: number,
  ) {}

  /** What a pass needs so that `listener` hears how long it took. */
  around(listener: Listener): GPUComputePassTimestampWrites {
    const { device, maxPasses } = this;
    this.queries ??= {
      set: device.createQuerySet({ type: "timestamp", count: 2 * maxPasses }),
      resolved: device.createBuffer({
        size: BYTES_PER_PASS * maxPasses,
        usage: USAGE.queryResolve | USAGE.copySource,
      }),
    };
    const start = 2 * (this.listeners.push(listener) - 1);
    return { querySet: this.queries.set, beginningOfPassWriteIndex: start, endOfPassWriteIndex: start + 1 };
  }

  /** Ends a submission. If it had timed passes, gives what to call once it is submitted. */
  resolve(encoder: GPUCommandEncoder): (() => Promise<undefined>) | undefined {
    const { queries, listeners } = this;
    if (!queries || listeners.length === 0) return undefined;
    this.listeners = [];
    const size = BYTES_PER_PASS * listeners.length;
    const staging = this.device.createBuffer({ size, usage: USAGE.mapRead | USAGE.copyTarget });
    encoder.resolveQuerySet(queries.set, 0, 2 * listeners.length, queries.resolved, 0);
    encoder.copyBufferToBuffer(queries.resolved, 0, staging, 0, size);
    return () => deliver(staging, listeners);
  }

  close(): void {
    this.queries?.set.destroy();
    this.queries?.resolved.destroy();
  }
}

async function deliver(staging: GPUBuffer, listeners: readonly Listener[]): Promise<undefined> {
  try {
    await staging.mapAsync(MAP_READ);
    const times = new BigInt64Array(staging.getMappedRange());
    // A GPU's clock may be reset between the two readings.
    listeners.forEach((listener, k) => listener(Math.max(0, Number(times[2 * k + 1] - times[2 * k]) / 1000)));
  } catch {
    // The device was lost or ran out of memory, which the monitor reports.
  } finally {
    staging.destroy();
  }
  return undefined;
}
