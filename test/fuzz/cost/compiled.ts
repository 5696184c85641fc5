// What a program costs on a backend.

import { nativeDriver } from "../../../src/devices/native/index.js";
import { driver as opencl } from "../../../src/devices/opencl/index.js";
import { driver as cpu } from "../../../src/devices/wasm/node.js";
import { driver as webgpu } from "../../../src/devices/webgpu/node.js";
import type { Context } from "../../../src/index.js";
import { openContext } from "../../../src/runtime/calls/context.js";
import { DiskCache } from "../../../src/runtime/files/disk-cache.js";
import type { TestBackend } from "../../support/backends.js";
import type { AnyEntry } from "../source.js";
import { countingDriver, type Tally } from "./counting-device.js";
import type { Costs } from "./measures.js";

/** Memory may grow with the threads, so every machine gets as many. */
const THREADS = 2;
/** Each lane of each group has private arrays, with room to spare. */
const ELEMENTS_AT_ONCE = { cpu: 64 * THREADS, gpu: 2 ** 14 };

/** A context that counts. Its peak of memory never falls, so it is for calls that grow. */
export class CountingContext {
  /** How many elements of a map may hold their arrays at the same time. */
  readonly elementsAtOnce: number;
  private readonly tally: Tally = { operations: 0 };
  private readonly ctx: Context;

  constructor(backend: TestBackend) {
    this.elementsAtOnce = ELEMENTS_AT_ONCE[backend.schedule!];
    const drivers = {
      cpu: countingDriver(cpu, this.tally),
      native: countingDriver(
        nativeDriver((folder, identity) => new DiskCache(folder, identity)),
        this.tally,
      ),
      opencl: countingDriver(opencl, this.tally),
      webgpu: countingDriver(webgpu, this.tally),
    };
    this.ctx = openContext({ drivers, variable: () => undefined }, backend.config({ numThreads: THREADS }));
  }

  /** Building every version of a program is slow, so the size of its code is 0 unless it is asked for. */
  async costs(entry: AnyEntry, args: never[], withCode: boolean): Promise<Costs> {
    const { ctx, tally } = this;
    const before = await ctx.report();
    tally.operations = 0;
    await ctx.run(entry, ...args);
    const { launches, peakBytes } = await ctx.report();
    // Indentation grows with the depth of a chain of branches, but costs no driver anything.
    const code = withCode ? (await ctx.compile(entry)).source.replace(/^ +/gm, "").length : 0;
    return { operations: tally.operations, memory: peakBytes, launches: launches - before.launches, code };
  }

  explain(entry: AnyEntry): Promise<string> {
    return this.ctx.explain(entry);
  }

  free(): Promise<void> {
    return this.ctx.free();
  }
}
