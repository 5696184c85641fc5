import { inspect } from "node:util";
import { expect, test } from "vitest";
import { ArgumentError, array, assert, entry, i32, newContext, ProgramError } from "../../src/index.js";
import { compiledBackends } from "../support/backends.js";
import { emptyCache, expectSame, onEachBackend } from "../support/harness.js";
import { gather, identity, ints, plus, poke, range, spin, table, total } from "./programs.js";

const twoFailures = entry("twoFailures", [ints, ints], (xs, is) => {
  const picked = is.map((i) => xs.get(i)).scan((a, b) => a.max(b), -(2 ** 31));
  return [picked, assert(picked.sum().lt(-5), "the later check", xs)];
});

onEachBackend((on) => {
  test("1,000 calls made without awaiting keep their order and results", async () => {
    const ctx = on.fresh();
    const reused = new Int32Array(3);
    const order: number[] = [];
    const calls = Array.from({ length: 1000 }, (_, k) =>
      ctx.run(plus, reused.fill(k), k).finally(() => order.push(k)),
    );
    expect((await Promise.all(calls)).map((result) => result[2])).toEqual([...range(1000)].map((k) => 2 * k));
    expect(order).toEqual([...range(1000)]);
  });

  test.each([5, 300_000])("%i elements may be overwritten as soon as the call returns", async (n) => {
    for (let round = 0; round < 3; round++) {
      const [xs, is] = [range(n), range(n)];
      const results = [on.ctx.run(gather, xs, is), on.ctx.newArray(ints, xs).then((kept) => kept.values())];
      xs.fill(-1);
      is.fill(0);
      for (const result of results) expectSame(await result, range(n));
    }
  });

  test("a failing call harms none of its neighbours", async () => {
    const { ctx } = on;
    const outcomes = await Promise.allSettled([
      ctx.call(gather, [7, 8], [1]).then((result) => result.values()),
      ctx.call(gather, [7, 8], [2]),
      ctx.run(gather, [7, 8], [0]),
      ctx.run(gather, [7, 8], [0.5]),
      ctx.run(gather, [7, 8], [-1]),
      ctx.run(gather, [7, 8], [1, 0]),
      ctx.sync(),
    ]);
    expect(outcomes.map((one) => (one.status === "fulfilled" ? one.value : one.reason.constructor))).toEqual([
      Int32Array.of(8),
      ProgramError,
      Int32Array.of(7),
      ArgumentError,
      ProgramError,
      Int32Array.of(8, 7),
      undefined,
    ]);
  });

  test("the first failure wins, with its values and line, and leaves no memory held", async () => {
    const ctx = on.fresh();
    await expect(ctx.run(twoFailures, [1, 2, 3], [0, 41])).rejects.toThrow(/41.*calls\.test\.ts:\d+/);
    await expect(ctx.run(twoFailures, [1, 2, 3], [0, 1])).rejects.toThrow(/the later check/);
    expect(ctx.getError()).toMatch(/the later check/);
    expect(ctx.getError()).toBeNull();
    expect((await ctx.report()).liveBytes).toBe(0);
  });

  test("an update changes neither its argument nor what shares its memory", async () => {
    const { ctx } = on;
    using constants = await ctx.call(table);
    using same = await ctx.call(identity, constants);
    expect((await ctx.run(poke, same, 9))[0]).toBe(9);
    for (const data of [constants.values(), same.values(), ctx.run(table)])
      expect(await data).toEqual(range(100));
  });

  test("wrong entries and arguments reject; nothing throws at once", async () => {
    const { ctx } = on;
    await expect(ctx.run((() => 1) as never)).rejects.toThrow(/Expected an entry/);
    await expect(ctx.compile(undefined as never)).rejects.toThrow(ArgumentError);
    await expect(ctx.run(total, new Float32Array(1) as never)).rejects.toThrow(
      /"total", parameter 1.*Float32Array/,
    );
    await expect(ctx.newArray(i32, 1)).rejects.toThrow(/the type of an array/);
    await expect(ctx.newArray(array(i32, 2), [1])).rejects.toThrow(/size 2/);
  });

  test("free lets earlier calls finish, refuses later ones, and may be repeated", async () => {
    const ctx = newContext(on.config());
    expect(inspect(ctx)).toBe("Context(opening)");
    const kept = await ctx.newArray(ints, [1, 2]);
    expect(inspect(ctx)).toMatch(new RegExp(`^Context\\(${on.backend}, ".+", 8 bytes in arrays\\)$`));
    const [earlier, freed] = [ctx.run(identity, kept), ctx.free()];
    await expect(ctx.run(identity, [1])).rejects.toThrow(/context has been freed/);
    await expect(kept.values()).rejects.toThrow(ArgumentError);
    expect(await earlier).toEqual(Int32Array.of(1, 2));
    await Promise.all([freed, ctx.free()]);
    kept.free();
    expect(inspect(ctx)).toBe("Context(freed)");
  });
});

onEachBackend((on) => {
  test("a loop of launches reads nothing back, and holds two buffers", async () => {
    const ctx = on.fresh({ defaultThreshold: 1 });
    using xs = await ctx.newArray(ints, range(1000));
    using result = await ctx.call(spin, xs, 2000);
    const report = await ctx.report();
    expect(report).toMatchObject({ launches: 2000, bytesFromDevice: 0, peakBytes: 3 * 4000 });
    expect(await result.values()).toEqual(range(1000, 2000));
  });

  test("run copies once in and once out, and builds once for all sizes", async () => {
    const ctx = on.fresh(emptyCache());
    await ctx.run(plus, range(1000), 1);
    await ctx.run(plus, range(24), 1);
    expect(await ctx.report()).toMatchObject({
      compilations: 1,
      launches: 2,
      bytesToDevice: 4096,
      bytesFromDevice: 4096,
      liveBytes: 0,
      peakBytes: 8000,
    });
  });
}, compiledBackends);
