// The caller's own queue, device and buffers.

import { expect, test } from "vitest";
import {
  ArgumentError,
  array,
  bool,
  DeviceError,
  newConfig,
  newContext,
  u8,
  type Context,
} from "../../src/index.js";
import { backends, defaultLimitsDevice } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { identity, ints, plus, range, table } from "./programs.js";

const only = (...names: string[]) => backends.filter(({ name }) => names.includes(name));

async function beside(ctx: Context): Promise<Context> {
  const { backend } = await ctx.info();
  const handle =
    backend === "opencl"
      ? { commandQueue: await ctx.getCommandQueue() }
      : { gpuDevice: await ctx.getGpuDevice() };
  return newContext(newConfig(handle));
}

onEachBackend(
  (on) => {
    test("two contexts on one queue pass raw buffers, and the guest's end leaves the queue alive", async () => {
      const guest = await beside(on.ctx);
      using made = await on.ctx.call(plus, range(8), 10);
      const tail = await guest.newRawArray(array(ints), await made.valuesRaw(), 8, [2, 3]);
      expect(await tail.values()).toEqual({ data: range(6, 12), shape: [2, 3] });
      await guest.free();
      expect(await on.ctx.run(plus, made, 1)).toEqual(range(8, 11));
    });

    test("a raw buffer that is too short, or is none, is refused", async () => {
      using made = await on.ctx.newArray(ints, [1]);
      await expect(on.ctx.newRawArray(ints, await made.valuesRaw(), 0, [9999])).rejects.toThrow(
        ArgumentError,
      );
      await expect(on.ctx.newRawArray(ints, await made.valuesRaw(), -4, [1])).rejects.toThrow(/offset/);
      await expect(on.ctx.newRawArray(ints, "buffer", 0, [1])).rejects.toThrow(ArgumentError);
    });

    test("any nonzero byte of a raw buffer is true", async () => {
      using bytes = await on.ctx.newArray(array(u8), [0, 1, 77]);
      using flags = await on.ctx.newRawArray(array(bool), await bytes.valuesRaw(), 0, [3]);
      expect(await flags.values()).toEqual(Uint8Array.of(0, 1, 1));
    });

    test("a raw buffer belongs to its array alone, and stays the same", async () => {
      using first = await on.ctx.call(table);
      using second = await on.ctx.call(identity, first);
      const raw = await first.valuesRaw();
      using third = await on.ctx.call(identity, first);
      expect(new Set([raw, await second.valuesRaw(), await third.valuesRaw()]).size).toBe(3);
      expect(await first.valuesRaw()).toBe(raw);
      expect(await third.values()).toEqual(range(100));
    });
  },
  only("opencl-cpu", "webgpu"),
);

onEachBackend((on) => {
  test("when the device is lost, pending and later calls reject, and a new context works", async () => {
    const gpuDevice = await defaultLimitsDevice();
    const ctx = on.fresh({ gpuDevice });
    const xs = await ctx.call(plus, range(1000), 1);
    const pending = [xs.values(), ctx.run(plus, xs, 1)];
    gpuDevice.destroy();
    const outcomes = await Promise.allSettled([...pending, ctx.call(plus, [1], 1), ctx.sync()]);
    for (const outcome of outcomes) expect(outcome).toMatchObject({ reason: expect.any(DeviceError) });
    expect(await on.fresh().run(plus, [1], 1)).toEqual(Int32Array.of(2));
  });
}, only("webgpu"));

onEachBackend(
  (on) => {
    test("raw access says that it needs another backend", async () => {
      using xs = await on.ctx.newArray(ints, [1]);
      await expect(xs.valuesRaw()).rejects.toThrow(/needs the opencl or webgpu backend/);
      await expect(on.ctx.newRawArray(ints, 1n, 0, [1])).rejects.toThrow(
        /needs the opencl or webgpu backend/,
      );
      await expect(on.ctx.getCommandQueue()).rejects.toThrow(/needs the opencl backend/);
      await expect(on.ctx.getGpuDevice()).rejects.toThrow(/needs the webgpu backend/);
    });
  },
  only("reference", "cpu"),
);
