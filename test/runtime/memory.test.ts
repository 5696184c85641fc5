import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { OutOfMemoryError } from "../../src/index.js";
import { Pool, sizeClass } from "../../src/runtime/memory/pool.js";
import { compiledBackends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { below, count, identity, ints, plus, range, table } from "./programs.js";

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

onEachBackend((on) => {
  test("after OutOfMemoryError, existing arrays are intact and the room can be used", async () => {
    const ctx = on.fresh({ memoryLimit: 100_000 });
    const kept = await ctx.newArray(ints, range(15_000));
    await expect(ctx.call(count, 15_000)).rejects.toThrow(OutOfMemoryError);
    await expect(ctx.run(identity, range(15_000))).rejects.toThrow(/memoryLimit of 100000/);
    await expect(ctx.fillArray(ints, [15_000], () => {})).rejects.toThrow(OutOfMemoryError);
    expect(await kept.values()).toEqual(range(15_000));
    kept.free();
    expect(await ctx.run(count, 25_000)).toEqual(range(25_000));
    expect(await ctx.report()).toMatchObject({ liveBytes: 0, peakBytes: 100_000 });
  });

  test("a warm call takes nothing new from the device, and clearCaches gives it all back", async () => {
    const allocations: string[] = [];
    const ctx = on.fresh({
      logging: true,
      logger: (line) => line.startsWith("Allocating") && allocations.push(line),
    });
    const round = () => Promise.all([ctx.run(plus, range(10_000), 1), ctx.run(table)]);
    await round();
    expect(allocations.splice(0)).not.toEqual([]);
    await round();
    expect(allocations).toEqual([]);
    expect((await ctx.report()).reservedBytes).toBeGreaterThan(80_000);
    await ctx.clearCaches();
    expect(await ctx.report()).toMatchObject({ liveBytes: 0, reservedBytes: 0 });
    expect(await ctx.run(table)).toEqual(range(100));
  });

  test("the pool levels off over 10,000 lengths", async () => {
    const ctx = on.fresh();
    const data = new Int32Array(10_000);
    for (let n = 1; n <= data.length; n++) (await ctx.newArray(ints, data.subarray(0, n))).free();
    expect((await ctx.report()).reservedBytes).toBeLessThan(20 * data.byteLength);
  });

  test("arrays that were forgotten are freed by garbage collection", async () => {
    const ctx = on.fresh();
    using kept = await ctx.newArray(ints, [1, 2]);
    await Promise.all([1, 2, 3].map(async () => void (await ctx.newArray(ints, range(1000)))));
    await vi.waitFor(
      async () => {
        collectGarbage();
        expect((await ctx.report()).liveBytes).toBe(8);
      },
      { timeout: 60_000 },
    );
    expect(await kept.values()).toEqual(Int32Array.of(1, 2));
  });
});

onEachBackend((on) => {
  test("a short result does not hold the long buffer that it was made in", async () => {
    const ctx = on.fresh();
    using few = await ctx.call(below, range(100_000), 10);
    expect((await ctx.report()).liveBytes).toBe(40);
    expect(await few.values()).toEqual(range(10));
  });

  test("an array larger than the device allows is an OutOfMemoryError", async () => {
    const ctx = on.fresh({ memoryLimit: 2 ** 32 });
    await expect(ctx.call(count, 2 ** 31 - 1)).rejects.toThrow(OutOfMemoryError);
    expect(await ctx.run(count, 3)).toEqual(range(3));
  });
}, compiledBackends);

describe("the pool", () => {
  test("a size class fits its request, wasting at most an eighth", () => {
    for (let bytes = 257; bytes < 2 ** 35; bytes = Math.ceil(bytes * 1.07)) {
      const size = sizeClass(bytes);
      expect([size % 16, size >= bytes, size <= bytes * 1.125, sizeClass(size)]).toEqual([
        0,
        true,
        true,
        size,
      ]);
    }
  });

  test("it gives up what has lain longest", () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    const released: number[] = [];
    const pool = new Pool(({ bytes }) => released.push(bytes));
    for (const bytes of [512, 256, 1024, 2048]) pool.put(bytes, { bytes });
    pool.shrinkTo(3500);
    expect(released).toEqual([512]);
    for (let sweep = 0; sweep < 2; sweep++) {
      pool.put(1024, pool.take(1024)!);
      vi.advanceTimersByTime(11_000);
      pool.sweep();
    }
    vi.useRealTimers();
    expect([released, pool.bytes]).toEqual([[512, 256, 2048], 1024]);
  });
});
