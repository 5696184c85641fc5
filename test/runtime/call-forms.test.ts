// `runInto`, `runSync`, scopes, an entry's types, and the calls that a GPU is spared.

import { expect, onTestFinished, test } from "vitest";
import type { Driver } from "../../src/devices/device.js";
import { cpuQuota } from "../../src/devices/cores.js";
import { driver as wasm } from "../../src/devices/wasm/node.js";
import {
  ArgumentError,
  array,
  entry,
  f64,
  i32,
  iota,
  loop,
  newConfig,
  newContext,
  ProgramError,
} from "../../src/index.js";
import { openContext } from "../../src/runtime/calls/context.js";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { backends } from "../support/backends.js";
import { onEachBackend } from "../support/harness.js";
import { gather, ints, plus, range } from "./programs.js";

const split = entry("split", [ints], (xs) => ({ total: xs.sum(), pairs: xs.map((x) => [x, x.neg()]) }));
const rounds = entry("rounds", [i32, i32], (n, count) =>
  loop(count, iota(n), (xs) => xs.reverse().map((x) => x.add(1))).get(0),
);

onEachBackend(
  (on) => {
    test("runInto fills the caller's arrays, or none of them", async () => {
      const pairs: [Int32Array<ArrayBuffer>, Int32Array<ArrayBuffer>] = [
        new Int32Array(2),
        new Int32Array(2),
      ];
      const result = await on.ctx.runInto({ pairs }, split, [3, 4]);
      expect(result).toEqual({ total: 7, pairs: [Int32Array.of(3, 4), Int32Array.of(-3, -4)] });
      expect(result.pairs).toBe(pairs);
      await expect(on.ctx.runInto({ pairs: [pairs[0], new Int32Array(3)] }, split, [5, 6])).rejects.toThrow(
        /pairs.*2 elements/,
      );
      expect([...pairs[0]]).toEqual([3, 4]);
      expect(await on.ctx.runInto(pairs[0], plus, pairs[0], 1)).toEqual(Int32Array.of(4, 5));
    });

    test("a scope frees what it made, but for what it keeps", async () => {
      const ctx = on.fresh();
      let kept;
      {
        using outer = ctx.scope();
        {
          using inner = outer.scope();
          const xs = await inner.newArray(plus.parameters[0], range(100));
          kept = inner.keep(await inner.call(plus, xs, 1));
        }
        expect([await kept.index(0), (await ctx.report()).liveBytes]).toEqual([1, 400]);
      }
      await expect(kept.values()).rejects.toThrow("freed");
      expect((await ctx.report()).liveBytes).toBe(0);
    });
  },
  backends.filter(({ name }) => name === "cpu" || name === "webgpu"),
);

onEachBackend(
  (on) => {
    test.runIf(on.backend === "native")("a view that is kept too long is empty", async () => {
      let kept = new Int32Array(1);
      using xs = await on.ctx.fillArray(ints, [1000], (data) => void (kept = data.fill(3)));
      expect([kept.length, await xs.index(999)]).toEqual([0, 3]);
    });

    test("runSync works straight after newContext, however long the call", async () => {
      const ctx = on.fresh();
      const n = on.backend === "reference" ? 1000 : 2_000_000;
      expect(ctx.runSync(rounds, n, 40)).toBe(40);
      expect(() => ctx.runSync(gather, [1], [5])).toThrow(ProgramError);
      using xs = await ctx.newArray(ints, [7]);
      expect(ctx.runSync(plus, xs, 1)).toEqual(Int32Array.of(8));
    });
  },
  backends.filter(({ backend }) => backend !== "opencl" && backend !== "webgpu"),
);

test("runSync works on the default context, and says when it cannot", async () => {
  await using ctx = newContext();
  const waiting = ctx.run(plus, [1], 1);
  expect(() => ctx.runSync(plus, [1], 1)).toThrow("earlier calls");
  await waiting;
  expect(ctx.runSync(plus, [1], 1)).toEqual(Int32Array.of(2));
  await using gpu = newContext(newConfig({ backend: "webgpu" }));
  expect(() => gpu.runSync(plus, [1], 1)).toThrow(ArgumentError);
});

test("runSync works at each moment of the opening", async () => {
  for (let turns = 0; turns < 40; turns++) {
    await using ctx = newContext(newConfig({ backend: "cpu" }));
    for (let k = 0; k < turns; k++) await null;
    expect(ctx.runSync(plus, [turns], 1)).toEqual(Int32Array.of(turns + 1));
  }
});

test("small runs, and those that need f64, stay off a GPU", async () => {
  // There is no GPU here, so a second cpu device stands in for one.
  const gpu: Driver = {
    async candidates() {
      const [real] = await wasm.candidates();
      const open: typeof real.open = async (options) => {
        const device = await real.open(options);
        return Object.assign(device, { target: { ...device.target, f64: false } });
      };
      return [{ ...real, kind: "gpu", f64: false, open }];
    },
  };
  const routed: string[] = [];
  const config = newConfig({
    logging: true,
    logger: (line) => line.startsWith("Running") && routed.push(line),
  });
  const ctx = openContext(
    { drivers: { opencl: gpu, webgpu: gpu, native: gpu, cpu: wasm }, variable: () => undefined },
    config,
  );
  onTestFinished(() => ctx.free());
  const doubles = entry("doubles", [array(f64)], (xs) => xs.sum());
  expect([await ctx.run(rounds, 100, 2), await ctx.run(doubles, new Float64Array(5e6).fill(1))]).toEqual([
    2, 5e6,
  ]);
  expect(routed.splice(0)).toEqual([expect.stringContaining("small"), expect.stringContaining("f64")]);
  using xs = await ctx.call(plus, [1], 1);
  expect([await ctx.run(rounds, 1e6, 10), await ctx.run(plus, xs, 1)]).toEqual([10, Int32Array.of(3)]);
  expect(routed).toEqual([]);
  expect(await ctx.explain(rounds)).toContain("goes to the cpu backend");
});

test("a container's quota is the tightest of its group's and the parents'", () => {
  const root = mkdtempSync(join(tmpdir(), "kenaz-quota-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, "pod/job"), { recursive: true });
  expect(cpuQuota(root, "0::/pod/job\n")).toBe(Infinity);
  writeFileSync(join(root, "pod/cpu.max"), "150000 100000\n");
  writeFileSync(join(root, "pod/job/cpu.max"), "max 100000\n");
  expect(cpuQuota(root, "0::/pod/job\n")).toBe(1.5);
});
