// Kernels that use each statement, with what they should compute. They run on PoCL and on Oclgrind.

import { deepStrictEqual } from "node:assert";
import type { Device } from "../../src/devices/device.js";
import { constant, int, newBuffer, newVar, type Atom, type Buffer } from "../../src/ir/nodes.js";
import { toScalar, type ScalarName, type TypedArray } from "../../src/ir/scalars.js";
import { kernelOf, run, typed } from "./kernels.js";

const range = (count: number) => Array.from({ length: count }, (_, k) => k);

/** Unaligned runs, gathers, masked scatters, packed stores, shuffles and masks. */
export async function checkVectors(device: Device, type: ScalarName, lanes: number): Promise<void> {
  const values = range(3 * lanes).map((k) => toScalar(type, type === "bool" ? k % 3 : k * 5 - 20));
  const indices = range(lanes).map((k) => (k * k + 1) % lanes);
  const chosen = range(lanes).map((k) => k % 3 !== 1);
  const pick = range(lanes).map((k) => (3 * k + 2) % (2 * lanes));
  const [source, at, flags] = [newBuffer(type), newBuffer("i32"), newBuffer("bool")];
  const [moved, scattered, packed, facts] = [
    newBuffer(type),
    newBuffer(type),
    newBuffer(type),
    newBuffer("i32"),
  ];

  const kernel = kernelOf(device.target, (b) => {
    const [first, second] = [b.load(source, 3, lanes, -2), b.load(source, 1, lanes, lanes)];
    const [index, mask] = [b.load(at, 0, lanes), b.load(flags, 0, lanes)];
    const last = b.lanes("extract", type, 1, [first], [lanes - 1]);
    const vectors = [
      b.load(source, index, lanes, 2),
      b.lanes("shuffle", type, lanes, [first, second], pick),
      b.op("select", mask, first, b.lanes("splat", type, lanes, [last])),
      b.op("select", b.load(flags, 1), first, second),
      b.lanes(
        "build",
        type,
        lanes,
        range(lanes).map((k) => b.load(source, 2 * k)),
      ),
    ];
    vectors.forEach((vector, k) => b.store(moved, 1, vector, k * lanes));
    b.add({ kind: "store", args: [index, first, mask], buffers: [scattered], offset: 0 });
    b.store(scattered, index, second, lanes);
    b.add({ kind: "storePacked", args: [int(1), mask, first], buffers: [packed] });
    [mask, b.op("le", 0, index), b.op("lt", index, 0)].forEach((test, k) => {
      b.store(facts, 3 * k, b.lanes("count", "i32", 1, [test]));
      b.store(facts, 3 * k + 1, b.convert("i32", b.lanes("any", "bool", 1, [test])));
      b.store(facts, 3 * k + 2, b.convert("i32", b.lanes("all", "bool", 1, [test])));
    });
  });
  const zero = toScalar(type, 0);
  const zeros = (count: number) => Array(count).fill(zero);
  const data = new Map<Buffer, TypedArray>([
    [source, typed(type, values)],
    [at, typed("i32", indices)],
    [
      flags,
      typed(
        "u8",
        chosen.map((flag) => (flag ? 200 : 0)),
      ),
    ],
    [moved, typed(type, zeros(5 * lanes + 1))],
    [scattered, typed(type, zeros(2 * lanes))],
    [packed, typed(type, zeros(lanes + 1))],
    [facts, new Int32Array(9)],
  ]);
  await run(device, kernel, data);

  const [first, second] = [values.slice(1, lanes + 1), values.slice(lanes + 1, 2 * lanes + 1)];
  const expectedMoved = [
    zero,
    ...indices.map((k) => values[k + 2]),
    ...pick.map((k) => values[k + 1]),
    ...first.map((value, k) => (chosen[k] ? value : first[lanes - 1])),
    ...second,
    ...range(lanes).map((k) => values[2 * k]),
  ];
  const expectedScattered = zeros(2 * lanes);
  indices.forEach((index, k) => {
    if (chosen[k]) expectedScattered[index] = first[k];
    expectedScattered[lanes + index] = second[k];
  });
  const kept = first.filter((_, k) => chosen[k]);
  deepStrictEqual(data.get(moved), typed(type, expectedMoved));
  deepStrictEqual(data.get(scattered), typed(type, expectedScattered));
  deepStrictEqual(data.get(packed)!.slice(0, kept.length + 1), typed(type, [zero, ...kept]));
  deepStrictEqual([...data.get(facts)!], [kept.length, 1, 0, lanes, 1, 1, 0, 0, 0]);
}

/** Loop state that swaps, a guard that aborts from inside a loop, narrow registers, and wide arguments. */
export async function checkControl(device: Device): Promise<void> {
  const [count, big, half] = [newVar("i32"), newVar("u64"), newVar("f32")];
  const [out, byte] = [newBuffer("i64"), newBuffer("i8", "register")];
  const kernel = kernelOf(
    device.target,
    (b) => {
      const rotated = b.loop(count, [int(1), int(2), int(3)], (_, [x, y, z]) => [z, x, y]);
      const doubled = b.while(
        [count],
        ([x]) => b.op("lt", x, 100),
        ([x]) => [b.op("add", x, x)],
      );
      const guarded = (limit: number) => {
        const block = b.block([], () => {
          b.each(count, (i) => {
            b.when(b.op("eq", i, limit), () => b.add({ kind: "abort" }));
            b.store(byte, 0, b.op("add", b.load(byte, 0), constant("i8", 30)));
          });
          return [count];
        });
        return b.add({ kind: "guard", args: [int(-1)], out: [newVar("i32")], blocks: [block] })[0];
      };
      const results: Atom[] = [
        ...rotated,
        ...doubled,
        guarded(2),
        guarded(9),
        b.load(byte, 0),
        big,
        b.op("mul", half, 8),
      ];
      results.forEach((result, k) => b.store(out, k, b.convert("i64", result)));
    },
    { scalars: [count, big, half] },
  );
  const data = new BigInt64Array(9);
  await run(device, kernel, new Map([[out, data]]), { scalars: [4, 2n ** 64n - 5n, 0.5] });
  deepStrictEqual(Array.from(data, Number), [3, 1, 2, 128, -1, 4, 180 - 256, -5, 4]);
}

/** Local memory, barriers and atomics, in three groups of five threads. */
export async function checkGroups(device: Device): Promise<void> {
  const [reversed, totals, sum] = [newBuffer("i32"), newBuffer("i32"), newBuffer("f32")];
  const [shared, common] = [newBuffer("u8", "local", 5), newBuffer("i32", "local", 1)];
  const kernel = kernelOf(
    device.target,
    (b) => {
      const local = b.builtin("localId");
      const id = b.op("add", b.op("mul", b.builtin("groupId"), 5), local);
      b.store(shared, local, b.convert("u8", b.op("add", id, 250)));
      b.when(b.op("eq", local, 0), () => b.store(common, 0, b.builtin("groupCount")));
      const [groups] = b.add({ kind: "loadUniform", out: [newVar("i32")], buffers: [common] });
      b.atomic("add", common, 0, int(1));
      b.store(reversed, id, b.convert("i32", b.load(shared, b.op("sub", 4, local))));
      b.add({ kind: "barrier" });
      b.atomic("add", totals, 0, b.op("mul", groups, b.load(common, 0)));
      b.atomic("min", totals, 1, b.op("neg", id));
      b.atomic("or", totals, 2, b.op("shl", 1, id));
      b.repeat(b.atomic("load", sum, 0), ([seen]) => {
        const next = b.bitcast("u32", b.op("add", b.bitcast("f32", seen), 0.5));
        const [found, stored] = b.atomic("compareExchange", sum, 0, seen, next);
        return [b.op("not", stored), found];
      });
    },
    { groupSize: 5 },
  );
  const data = new Map<Buffer, TypedArray>([
    [reversed, new Int32Array(15)],
    [totals, new Int32Array(3)],
    [sum, new Float32Array(1)],
  ]);
  await run(device, kernel, data, { groups: 3 });
  deepStrictEqual([...data.get(reversed)!], [254, 253, 252, 251, 250, 3, 2, 1, 0, 255, 8, 7, 6, 5, 4]);
  deepStrictEqual([...data.get(totals)!, ...data.get(sum)!], [15 * 3 * 8, -14, 2 ** 15 - 1, 7.5]);
}
