import { afterAll, expect, test } from "vitest";
import { constant, int, newVar, type Atom } from "../../src/ir/nodes.js";
import { filled, kernelOf, openDevice, run } from "./harness.js";

const device = await openDevice();
afterAll(() => device.close());

test.each([
  [-1, [0, 1, 0]],
  [0, [0, 1, 0]],
  [1, [1, 0, 0]],
  [5, [1, 0, 10]],
])("a loop of %i rounds assigns its state all at once", async (count, expected) => {
  const kernel = kernelOf(
    ["i32"],
    (b, [out], [n]) => {
      const state = b.loop(n, [int(0), int(1), int(0)], (i, [x, y, sum]) => [y, x, b.op("add", sum, i)]);
      state.forEach((value, k) => b.store(out, k, value));
    },
    ["i32"],
  );
  expect(await run(device, kernel, [filled(3)], { scalars: [count] })).toEqual([expected]);
});

test("a value from outside a loop lives through every round", async () => {
  const kernel = kernelOf(["i32"], (b, [out]) => {
    const [count, step] = [b.load(out, 0), b.load(out, 1)];
    const [sum] = b.loop(count, [int(0)], (i, [outer]) =>
      b.loop(i, [outer], (_, [inner]) => [b.op("sub", b.op("mul", b.op("add", inner, step), 1), 1)]),
    );
    b.store(out, 0, sum);
  });
  expect(await run(device, kernel, [[5, 8]])).toEqual([[70, 8]]);
});

test("vector state runs until no lane is live", async () => {
  const kernel = kernelOf(["f64", "i32"], (b, [values, out]) => {
    const [, halvings] = b.repeat([b.load(values, 0, 4), constant("i32", 0, 4)], ([x, k]) => {
      const live = b.op("lt", 1, x);
      const next = [b.op("select", live, b.op("mul", x, 0.5), x), b.op("add", k, b.convert("i32", live))];
      return [b.lanes("any", "bool", 1, [live]), ...next];
    });
    b.store(out, 0, halvings);
  });
  expect((await run(device, kernel, [[1, 2, 1000, 2 ** 40], filled(4)]))[1]).toEqual([0, 1, 10, 40]);
});

test.each([
  [0, [-1, 0]],
  [3, [-1, 3]],
  [9, [10, 5]],
])("an abort in round %i leaves only its guard", async (round, expected) => {
  const kernel = kernelOf(
    ["i32"],
    (b, [out], [stop]) =>
      b.each(1, () => {
        const body = b.block([], () =>
          b.loop(5, [int(0)], (i, [sum]) => {
            b.when(b.op("eq", i, stop), () => b.add({ kind: "abort" }));
            b.store(out, 1, b.op("add", i, 1));
            return b.if(
              b.op("lt", i, 9),
              () => [b.op("add", sum, i)],
              () => [sum],
            );
          }),
        );
        b.store(out, 0, b.add({ kind: "guard", args: [int(-1)], out: [newVar("i32")], blocks: [body] })[0]);
      }),
    ["i32"],
  );
  expect(await run(device, kernel, [filled(2)], { scalars: [round] })).toEqual([expected]);
});

test("a kernel may have more values than a function may have locals", async () => {
  const kernel = kernelOf(["i32"], (b, [out]) => {
    let value: Atom = b.load(out, 0, 4);
    for (let k = 0; k < 100_000; k++) value = b.op("add", value, k % 3);
    b.store(out, 0, value);
  });
  expect(await run(device, kernel, [[0, 1, 2, 3]])).toEqual([[99_999, 100_000, 100_001, 100_002]]);
});

test("the listing depends only on the kernel's shape", () => {
  const make = () => kernelOf(["f32"], (b, [out], [x]) => b.store(out, 0, b.op("neg", x)), ["f32"]);
  const listing = device.print([make()]);
  expect(listing).toMatch(/^kernel main\(written \[\]f32\) \{[^]*neg v0/);
  expect(device.print([make()])).toBe(listing);
});

test.each([-6, 0, 7])("an index in a loop may be the sum of %i and a part of either sign", async (fixed) => {
  const kernel = kernelOf(
    ["f64", "i32"],
    (b, [from, to], [start]) =>
      b.each(3, (i) => {
        const at = b.op("add", start, b.op("sub", i, fixed));
        b.store(to, at, b.convert("i32", b.load(from, at, 1, 1)));
      }),
    ["i32"],
  );
  const [, to] = await run(device, kernel, [[10, 11, 12, 13], filled(4)], { scalars: [fixed] });
  expect(to).toEqual([11, 12, 13, 0]);
});

test("values of every type that are kept outside a branching loop stay right", async () => {
  const kernel = kernelOf(["f64"], (b, [out]) => {
    const [one, four] = [b.load(out, 0), b.load(out, 0, 4)];
    const kept = (["i32", "u64", "f32", "f64"] as const).flatMap((type) =>
      [one, four].map((value) => b.op("add", b.convert(type, value), 1)),
    );
    b.each(2, (i) =>
      b.when(b.op("eq", i, 1), () =>
        kept.forEach((value, k) => b.store(out, 5 * (k >> 1) + (k & 1), b.convert("f64", value))),
      ),
    );
  });
  const [out] = await run(device, kernel, [[1, 2, 3, 4, ...filled(16)]]);
  expect(out).toEqual([0, 1, 2, 3].flatMap(() => [2, 2, 3, 4, 5]));
});
