import { afterAll, describe, expect, test } from "vitest";
import { statement } from "../../src/ir/builder.js";
import { int, newBuffer, newVar, type Atom, type Buffer } from "../../src/ir/nodes.js";
import type { Builder } from "../../src/ir/builder.js";
import { BYTES, isSigned, toScalar, type ScalarName } from "../../src/ir/scalars.js";
import { filled, iota, kernelOf, loadFlags, openDevice, run } from "./harness.js";

const device = await openDevice();
afterAll(() => device.close());

function load(b: Builder, buffer: Buffer, index: Atom, lanes: number, offset = 0) {
  const widened = isSigned(buffer.type) ? "i32" : "u32";
  const out = [newVar(BYTES[buffer.type] < 4 ? widened : buffer.type, 0, lanes)];
  return b.emit(statement({ kind: "load", out, args: [index], buffers: [buffer], offset }))[0];
}

const MASKS = iota(16).map((bits) => iota(4).map((lane) => (bits >> lane) & 1));

describe.each<ScalarName>(["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64", "f32", "f64"])(
  "%s",
  (type) => {
    const data = iota(12).map((k) => toScalar(type, (k % 2 ? -1 : 1) * (k + 1) * 1001));
    const zero = toScalar(type, 0);

    test.each([1, 4])("loads and stores %i in a row, with offsets of either sign", async (lanes) => {
      for (const offset of [-2, 0, 3]) {
        const kernel = kernelOf(
          [type, type, "f64"],
          (b, [from, to, numbers], [at]) => {
            const value = load(b, from, at, lanes, offset);
            b.store(to, int(2), value, offset);
            b.store(numbers, 0, b.convert("f64", value));
          },
          ["i32"],
        );
        const [, to, numbers] = await run(device, kernel, [data, filled(12, zero), filled(lanes)], {
          scalars: [3],
        });
        const moved = data.slice(3 + offset, 3 + offset + lanes);
        expect(to).toEqual([...filled(2 + offset, zero), ...moved, ...filled(10 - offset - lanes, zero)]);
        expect(numbers).toEqual(moved.map(Number));
      }
    });

    test("gathers and broadcasts", async () => {
      const kernel = kernelOf([type, "i32", type], (b, [from, indices, to]) => {
        b.store(to, 0, load(b, from, b.load(indices, 0, 4), 4, 1));
        const one = load(b, from, int(5), 1);
        b.store(from, 5, load(b, from, int(0), 1));
        b.store(to, 4, b.lanes("splat", one.type, 4, [one]));
      });
      const [, , to] = await run(device, kernel, [data, [7, 0, 7, 2], filled(8, zero)]);
      expect(to).toEqual([8, 1, 8, 3, 5, 5, 5, 5].map((k) => data[k]));
    });

    test("scatters the lanes of a mask in order", async () => {
      const kernel = kernelOf([type, "i32", "u32", type], (b, [from, indices, flags, to]) => {
        const args = [b.load(indices, 0, 4), load(b, from, int(0), 4), loadFlags(b, flags, 0, 4)];
        b.add({ kind: "store", args, buffers: [to], offset: 0 });
      });
      const indices = [2, 0, 2, 1];
      for (const mask of MASKS) {
        const expected = filled(3, zero);
        for (const lane of iota(4)) if (mask[lane]) expected[indices[lane]] = data[lane];
        expect((await run(device, kernel, [data, indices, mask, filled(3, zero)]))[3]).toEqual(expected);
      }
    });

    test("packs the lanes of a mask", async () => {
      const kernel = kernelOf([type, "u32", type], (b, [from, flags, to]) => {
        b.add({
          kind: "storePacked",
          args: [int(1), loadFlags(b, flags, 0, 4), load(b, from, int(0), 4)],
          buffers: [to],
        });
      });
      for (const mask of MASKS) {
        const [, , to] = await run(device, kernel, [data, mask, filled(6, zero)]);
        const kept = data.filter((_, lane) => mask[lane]);
        expect([...to.slice(0, 1 + kept.length), to[5]]).toEqual([zero, ...kept, zero]);
      }
    });
  },
);

test.each<ScalarName>(["i32", "u64", "f32", "f64", "bool"])("moves lanes of %s", async (type) => {
  const stored = type === "bool" ? "u32" : type;
  const data = (type === "bool" ? [1, 0, 0, 1, 1, 1, 0, 0] : iota(8)).map((k) => toScalar(stored, k));
  const kernel = kernelOf([stored, stored], (b, [from, to]) => {
    const [x, y] = [0, 4].map((at) => b.convert(type, b.load(from, at, 4)));
    const lanes = [3, 1, 0, 2].map((lane) => b.lanes("extract", type, 1, [x], [lane]));
    const results = [
      b.lanes("shuffle", type, 4, [x, y], [5, 2, 7, 4]),
      b.lanes("build", type, 4, lanes),
      b.lanes("splat", type, 4, [lanes[0]]),
    ];
    results.forEach((result, k) => b.store(to, 4 * k, b.convert(stored, result)));
  });
  const [, to] = await run(device, kernel, [data, filled(12, data[1])]);
  expect(to).toEqual([5, 2, 7, 4, 3, 1, 0, 2, 3, 3, 3, 3].map((k) => data[k]));
});

test("any, all and count", async () => {
  const kernel = kernelOf(["u32", "i32"], (b, [flags, out]) => {
    const mask = [loadFlags(b, flags, 0, 4)];
    b.store(out, 0, b.convert("i32", b.lanes("any", "bool", 1, mask)));
    b.store(out, 1, b.convert("i32", b.lanes("all", "bool", 1, mask)));
    b.store(out, 2, b.lanes("count", "i32", 1, mask));
  });
  for (const mask of MASKS) {
    const count = mask.filter(Boolean).length;
    expect((await run(device, kernel, [mask, filled(3)]))[1]).toEqual([
      Number(count > 0),
      Number(count === 4),
      count,
    ]);
  }
});

test("atomics give the old value", async () => {
  const kernel = kernelOf(["i32", "i32"], (b, [cells, out]) => {
    const results = [
      ...(["add", "min", "max", "and", "or", "xor", "exchange"] as const).flatMap((op, k) =>
        b.atomic(op, cells, k, int(-3)),
      ),
      ...b.atomic("load", cells, 6),
      ...b.atomic("compareExchange", cells, 7, int(6), int(9)),
      ...b.atomic("compareExchange", cells, 7, int(6), int(11)),
    ];
    results.forEach((result, k) => b.store(out, k, b.convert("i32", result)));
  });
  expect(await run(device, kernel, [filled(8, 6), filled(12)])).toEqual([
    [3, -3, 6, 6 & -3, 6 | -3, 6 ^ -3, -3, 9],
    [...filled(7, 6), -3, 6, 1, 9, 0],
  ]);
});

test("a register starts as zero in every group", async () => {
  const kernel = kernelOf(["f64"], (b, [out]) => {
    const register = newBuffer("f64", "register");
    b.each(3, () => b.store(register, 0, b.op("add", b.load(register, 0), 0.5)));
    b.store(out, b.builtin("groupId"), b.load(register, 0));
  });
  expect(await run(device, kernel, [filled(2)], { groups: 2 })).toEqual([[1.5, 1.5]]);
});

test("scalar arguments of every type arrive", async () => {
  const types: ScalarName[] = ["i32", "u32", "i64", "u64", "f32", "f64"];
  const scalars = [-5, 2 ** 32 - 1, -(2n ** 63n), 2n ** 64n - 1n, -0, 0.1];
  const kernel = kernelOf(
    types,
    (b, outs, values) => outs.forEach((out, k) => b.store(out, 0, values[k])),
    types,
  );
  const got = await run(
    device,
    kernel,
    types.map((type) => [toScalar(type, 1)]),
    { scalars },
  );
  expect(got.flat()).toEqual(scalars);
});
