import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { limitNesting } from "../../src/compiler/kernel/nesting.js";
import type { Device } from "../../src/devices/device.js";
import { printWgsl } from "../../src/emit/wgsl/index.js";
import type { Builder } from "../../src/ir/builder.js";
import { constant, int, newBuffer, newVar, type Atom } from "../../src/ir/nodes.js";
import { toScalar } from "../../src/ir/scalars.js";
import { adoptDevice, hasWebGpu, kernelOf, loadWord, range, runKernel, stride } from "./support.js";

function guard(b: Builder, fallback: Atom, body: () => Atom): Atom {
  const blocks = [b.block([], () => [body()])];
  return b.add({ kind: "guard", out: [newVar(fallback.type)], args: [fallback], blocks })[0];
}

test("the text does not depend on what was built before", () => {
  const print = () => printWgsl([kernelOf((b) => b.store(newBuffer("i64"), 0, constant("i64", 5n)))]);
  expect(print()).toBe(print());
});

test("a shift's count is masked in the text, which not every compiler does itself", () => {
  const words = newBuffer("u32");
  const kernel = kernelOf((b) => b.store(words, 0, b.op("shl", b.load(words, 0), b.load(words, 1))));
  expect(printWgsl([kernel])).toMatch(/<< \(.* & 31u\)/);
});

describe.runIf(hasWebGpu)("WGSL under the default limits", () => {
  let device: Device;
  beforeAll(async () => void (device = await adoptDevice()));
  afterAll(() => device.close());

  test.each(["i8", "u8", "i16", "u16", "bool"] as const)("neighbours store their own %s", async (type) => {
    const [source, narrow, copy, widened] = (["i32", type, type, "i32"] as const).map((t) => newBuffer(t));
    const n = 1001;
    const values = range(n, (i) => (type === "bool" ? (i * i) % 3 : Math.imul(i, 0x9e3779b1)));
    const expected = values.map((x) => Number(toScalar(type, x)));
    const kernel = kernelOf((b) =>
      stride(b, n, (i) => {
        b.store(narrow, i, b.load(source, i));
        b.store(widened, i, b.convert("i32", loadWord(b, copy, i)));
      }),
    );
    const result = await runKernel(device, kernel, [
      [source, values],
      [narrow, range(n + 3, () => 1)],
      [copy, expected],
      [widened, n],
    ]);
    expect(result(narrow)).toEqual([...expected, 1, 1, 1]);
    expect(result(widened)).toEqual(expected);
  });

  test("colliding narrow stores leave one of the values", async () => {
    const out = newBuffer("u8");
    const kernel = kernelOf((b) =>
      stride(b, 4096, (i) => b.store(out, b.op("and", i, 3), b.op("shl", 1, b.op("rem", i, 7)))),
    );
    const result = await runKernel(device, kernel, [[out, 4]], { groups: 16 });
    for (const x of result(out)) expect([1, 2, 4, 8, 16, 32, 64]).toContain(x);
  });

  test("a float buffer takes atomics on its bits beside plain stores", async () => {
    const bins = newBuffer("f32");
    const kernel = kernelOf((b) =>
      stride(b, 4000, (i) => {
        const bin = b.op("and", i, 3);
        b.repeat(b.atomic("load", bins, bin), ([seen]) => {
          const sum = b.bitcast("u32", b.op("add", b.bitcast("f32", seen), 0.5));
          const [found, stored] = b.atomic("compareExchange", bins, bin, seen, sum);
          return [b.op("not", stored), found];
        });
        b.when(b.op("eq", i, 0), () => b.store(bins, 4, b.op("mul", b.load(bins, 5), 2)));
      }),
    );
    const result = await runKernel(device, kernel, [[bins, [0, 0, 0, 1, 0, 1.25]]]);
    expect(result(bins)).toEqual([500, 500, 500, 501, 2.5, 1.25]);
  });

  test("barriers may follow an abort, and depend on a uniform load", async () => {
    const [out, counter] = [newBuffer("i32"), newBuffer("i32", "local", 1)];
    const wide = newBuffer("i64", "local", 64);
    const kernel = kernelOf((b) => {
      const me = b.builtin("localId");
      b.when(b.op("lt", me, 3), () => b.atomic("add", counter, 0, int(1)));
      const [rounds] = b.add({ kind: "loadUniform", out: [newVar("i32")], buffers: [counter] });
      const [total] = b.loop(rounds, [int(0)], (_, [sum]) => {
        const mine = guard(b, int(-1), () => {
          b.each(4, () => b.each(4, (k) => b.when(b.op("eq", k, me), () => b.add({ kind: "abort" }))));
          return me;
        });
        b.store(wide, me, b.op("shl", b.convert("i64", mine), 33n));
        b.add({ kind: "barrier" });
        const theirs = b.op("shr", b.load(wide, b.op("sub", 63, me)), 33n);
        b.add({ kind: "barrier" });
        return [b.op("add", sum, b.convert("i32", theirs))];
      });
      b.store(out, me, total);
    });
    const result = await runKernel(device, kernel, [[out, 64]], { groups: 1 });
    expect(result(out)).toEqual(range(64, (i) => (i >= 60 ? -3 : 3 * (63 - i))));
  });

  test("a loop's state changes all at once", async () => {
    const out = newBuffer("i32");
    const kernel = kernelOf((b) => {
      b.loop(3, [int(1), int(2)], (_, [x, y]) => [y, x]).forEach((x, k) => b.store(out, k, x));
    });
    expect((await runKernel(device, kernel, [[out, 2]]))(out)).toEqual([2, 1]);
  });

  test("branches nest deeper than WGSL allows", async () => {
    const out = newBuffer("i32");
    const kernel = kernelOf((b) =>
      stride(b, 160, (i) => {
        const chain = (k: number): readonly Atom[] => {
          if (k === 150) return [int(-1)];
          const found = () => (b.store(out, b.op("add", i, 160), int(k)), [int(k * k)]);
          return b.if(b.op("eq", i, k), found, () => chain(k + 1));
        };
        b.store(out, i, chain(0)[0]);
      }),
    );
    const body = limitNesting(kernel.body, device.target);
    const result = await runKernel(device, { ...kernel, body }, [[out, 320]]);
    expect(result(out)).toEqual([
      ...range(160, (i) => (i < 150 ? i * i : -1)),
      ...range(160, (i) => (i < 150 ? i : 0)),
    ]);
  });

  test("a constant index out of range is no error where it never runs", async () => {
    const [out, local, never] = [newBuffer("i32"), newBuffer("i32", "local", 4), newVar("i32")];
    const kernel = kernelOf(
      (b) => {
        b.store(out, 0, int(7));
        b.when(b.op("eq", never, 1), () => b.store(out, -1, b.load(local, 9)));
      },
      [never],
    );
    expect((await runKernel(device, kernel, [[out, 1]], { scalars: [0] }))(out)).toEqual([7]);
  });

  test("scalars of each width arrive whole", async () => {
    const types = ["i32", "i64", "f32", "u64", "u32"] as const;
    const values = [-(2 ** 31), -(2n ** 62n) - 5n, -Infinity, 2n ** 64n - 2n, 2 ** 32 - 1];
    const [scalars, outs] = [types.map((type) => newVar(type)), types.map((type) => newBuffer(type))];
    const kernel = kernelOf((b) => outs.forEach((out, k) => b.store(out, 0, scalars[k])), scalars);
    const contents = outs.map((out) => [out, 1] as const);
    const result = await runKernel(device, kernel, contents, { scalars: values });
    expect(outs.flatMap(result)).toEqual(values);
  });

  test("forty arrays of mixed types share eight bindings", async () => {
    const types = range(18, (k) => (["i32", "f32", "i64", "u8", "i16", "u32"] as const)[k % 6]);
    const [sources, targets] = range(2, () => types.map((type) => newBuffer(type)));
    const least = (["i32", "u32", "i32", "u32"] as const).map((type) => newBuffer(type));
    const kernel = kernelOf((b) =>
      stride(b, 70, (i) => {
        targets.forEach((target, k) => b.store(target, i, b.op("add", loadWord(b, sources[k], i), 1)));
        for (const buffer of least) b.atomic("min", buffer, 0, b.convert(buffer.type, b.op("sub", i, 5)));
      }),
    );
    const series = (k: number, from: number, n: number) => range(n, (i) => toScalar(types[k], from + k + i));
    const result = await runKernel(device, kernel, [
      ...sources.map((buffer, k) => [buffer, series(k, 0, 70 + k)] as const),
      ...targets.map((buffer, k) => [buffer, series(k, -70, 75)] as const),
      ...least.map((buffer) => [buffer, [9]] as const),
    ]);
    targets.forEach((target, k) => expect(result(target)).toEqual([...series(k, 1, 70), ...series(k, 0, 5)]));
    expect(least.flatMap(result)).toEqual([-5, 0, -5, 0]);
  });

  test("more groups than a dispatch may have", async () => {
    const out = newBuffer("i32");
    const kernel = kernelOf((b) => stride(b, 70_000, (i) => b.store(out, i, i), 1), [], 1);
    const result = await runKernel(device, kernel, [[out, 70_000]], { groups: 70_000 });
    expect(result(out).every((x, i) => x === i)).toBe(true);
  });
});
