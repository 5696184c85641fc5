import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { ArgumentError, array, bool, entry, f32, i32, i64, ragged, u8 } from "../../src/index.js";
import { onEachBackend, reference } from "../support/harness.js";
import { identity, ints, range } from "./programs.js";

const matrix = array(i32, "n", "m");
const things = array({ id: i64, live: bool, at: array(f32, 2), tag: u8 });
const THINGS = [
  { id: 1n, live: true, at: [0.5, 1], tag: 7 },
  { id: -2n, live: false, at: [2, 3], tag: 9 },
];
const ROWS = [[1, 2], [], [3, 4, 5]];

const sameMatrix = entry("sameMatrix", [matrix], (rows) => rows);
const sameRows = entry("sameRows", [ragged(i32)], (rows) => rows);
const sameFlags = entry("sameFlags", [array(bool)], (flags) => flags);

onEachBackend((on) => {
  test("values and shape give back what went in", async () => {
    using records = await on.ctx.newArray(things, THINGS);
    using rows = await on.ctx.newArray(ragged(i32), ROWS);
    using none = await on.ctx.newArray(matrix, { data: new Int32Array(0), shape: [0, 4] });
    expect([records.shape, rows.shape, none.shape]).toEqual([[2], [3], [0, 4]]);
    expect(await records.values()).toEqual({
      id: BigInt64Array.of(1n, -2n),
      live: Uint8Array.of(1, 0),
      at: { data: Float32Array.of(0.5, 1, 2, 3), shape: [2, 2] },
      tag: Uint8Array.of(7, 9),
    });
    expect(await rows.values()).toEqual({ offsets: Int32Array.of(0, 2, 2, 5), data: range(5, 1) });
    expect(await none.view((tensor) => tensor.shape)).toEqual([0, 4]);
    expect(inspect({ rows })).toContain(`DeviceArray(ragged(i32), shape [3], on ${on.backend})`);
  });

  test("values fills the caller's memory, and no more of it", async () => {
    using bytes = await on.ctx.newArray(array(u8), [1, 2, 3]);
    const whole = new Uint8Array(6).fill(9);
    const into = whole.subarray(1, 4);
    expect(await bytes.values(into)).toBe(into);
    expect([...whole]).toEqual([9, 1, 2, 3, 9, 9]);
    await expect(bytes.values(whole)).rejects.toThrow(/expected 3 elements, but got 6/);
    await expect(bytes.values(new Int8Array(3) as never)).rejects.toThrow(/Uint8Array/);

    using records = await on.ctx.newArray(things, THINGS);
    const at = { data: new Float32Array(4), shape: [2, 2] };
    const columns = { id: new BigInt64Array(2), live: Uint8Array.of(5, 5), at, tag: new Uint8Array(2) };
    expect(await records.values(columns)).toEqual(await records.values());
    await expect(records.values({ ...columns, at: { ...at, shape: [4, 1] } })).rejects.toThrow(
      /\.at: expected/,
    );
  });

  test("index reads an element or a row", async () => {
    using cube = await on.ctx.newArray(array(i32, 2, 3, 4), { data: range(24), shape: [2, 3, 4] });
    using records = await on.ctx.newArray(things, THINGS);
    using rows = await on.ctx.newArray(ragged(i32), ROWS);
    expect(await cube.index(1, 2, 3)).toBe(23);
    expect(await cube.index(1, 1)).toEqual(range(4, 16));
    expect(await cube.index(1)).toEqual({ data: range(12, 12), shape: [3, 4] });
    expect(await records.index(1)).toEqual({ id: -2n, live: false, at: Float32Array.of(2, 3), tag: 9 });
    expect([await rows.index(2), await rows.index(1), await rows.index(2, 1)]).toEqual([
      range(3, 3),
      range(0),
      4,
    ]);
    for (const indices of [[], [2], [-1], [0.5], [0, 3], [0, 0, 0, 0]]) {
      await expect(cube.index(...indices)).rejects.toThrow(ArgumentError);
    }
    await expect(rows.index(1, 0)).rejects.toThrow(/out of bounds/);
  });

  test("fillArray and view lend memory, with no copy on a CPU device", async () => {
    const ctx = on.fresh();
    (await ctx.newArray(ints, range(6, 1))).free();
    const before = await ctx.report();
    using filled = await ctx.fillArray(matrix, [2, 3], ({ data }) => data.set([4, 5]));
    expect(await filled.view(({ data, shape }) => [[...data], shape])).toEqual([
      [4, 5, 0, 0, 0, 0],
      [2, 3],
    ]);
    const after = await ctx.report();
    const copied = on.backend === "webgpu" || (await ctx.info()).kind === "gpu" ? 24 : 0;
    expect([after.bytesToDevice - before.bytesToDevice, after.bytesFromDevice]).toEqual([copied, copied]);

    using flags = await ctx.fillArray(array(bool), [3], (data) => data.set([0, 1, 200]));
    expect(await ctx.run(sameFlags, flags)).toEqual(Uint8Array.of(0, 1, 1));
  });

  test("a bad callback, type or shape rejects, and holds no memory", async () => {
    const ctx = on.fresh();
    const xs = await ctx.newArray(ints, [1]);
    const fail = () => {
      throw new RangeError("mine");
    };
    await expect(xs.view(async () => fail())).rejects.toThrow(/synchronous/);
    await expect(xs.view(fail)).rejects.toThrow(RangeError);
    await expect(ctx.fillArray(ints, [9], async () => {})).rejects.toThrow(ArgumentError);
    await expect(ctx.fillArray(ints, [9], fail)).rejects.toThrow(RangeError);
    await expect(ctx.fillArray(things, [9], fail)).rejects.toThrow(/array of scalars/);
    await expect(ctx.fillArray(matrix, [9], fail)).rejects.toThrow(/a shape of 2/);
    await expect(ctx.fillArray(array(i32, "n", "n"), [2, 3], fail)).rejects.toThrow(/"n"/);
    expect(await ctx.run(identity, xs)).toEqual(Int32Array.of(1));
    expect((await ctx.report()).liveBytes).toBe(4);
  });

  test("device arrays serve as rows, offsets and data", async () => {
    const { ctx } = on;
    using row = await ctx.newArray(ints, [0, 2]);
    const other = Int32Array.of(5, 6);
    const joined = ctx.run(sameMatrix, [row, other]);
    other.fill(0);
    expect(await joined).toEqual({ data: Int32Array.of(0, 2, 5, 6), shape: [2, 2] });
    expect((await ctx.run(sameRows, { offsets: row, data: row })).data).toEqual(Int32Array.of(0, 2));
    await expect(ctx.run(sameRows, { offsets: row, data: [1] })).rejects.toThrow(/offsets that rise/);
  });

  describe("lifetimes", () => {
    test("reads and calls begun before free get their own data", async () => {
      const { ctx } = on;
      const [xs, ys] = [await ctx.newArray(ints, range(50_000)), await ctx.newArray(ints, range(50_000, 7))];
      const reads = [xs.values(), ys.values(), ctx.run(identity, xs)];
      xs.free();
      ys.free();
      (await ctx.newArray(ints, new Int32Array(50_000))).free();
      expect((await Promise.all(reads)).map((data) => data[49_999])).toEqual([49_999, 50_006, 49_999]);
    });

    test("use after free is refused, and freeing twice is harmless", async () => {
      const xs = await on.ctx.newArray(ints, [1]);
      using same = await on.ctx.call(identity, xs);
      xs.free();
      xs.free();
      for (const use of [
        xs.values(),
        xs.index(0),
        xs.view(() => 0),
        xs.valuesRaw(),
        on.ctx.run(identity, xs),
      ]) {
        await expect(use).rejects.toThrow(/has been freed/);
      }
      expect(String(xs)).toContain("freed");
      expect(await same.values()).toEqual(Int32Array.of(1));
    });

    test("an array of another context, or of another type, is refused", async () => {
      using foreign = await reference.newArray(ints, [1]);
      using floats = await on.ctx.newArray(array(f32), [1]);
      await expect(on.ctx.run(identity, foreign)).rejects.toThrow(/parameter 1.*another context/);
      await expect(on.ctx.run(identity, floats as never)).rejects.toThrow(/array\(i32\).*array\(f32\)/);
    });
  });
});
