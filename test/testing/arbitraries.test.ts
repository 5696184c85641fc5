import fc from "fast-check";
import { expect, test } from "vitest";
import { ArgumentError, array, bool, entry, f32, f64, i32, i64, iota, loop, ragged, u8 } from "kenaz";
import { arbitrary, arbitraryArguments } from "kenaz/testing";
import { reference } from "../support/harness.js";

const sample = <T>(values: fc.Arbitrary<T>, numRuns: number = 300) => fc.sample(values, { seed: 1, numRuns });

function smallest<T>(values: fc.Arbitrary<T>, fails: (value: T) => boolean): T {
  return fc.check(
    fc.property(values, (value) => !fails(value)),
    { seed: 1, numRuns: 1000 },
  ).counterexample![0];
}

const rich = entry(
  "rich",
  [
    array({ flag: bool, row: array(i64, "m") }, "n"),
    array(f64, "m", "m", 2),
    ragged([u8, array(f32, "n")]),
    [u8, bool],
  ],
  (...args) => args,
);

test("arguments have the form of results, so they come back unchanged", async () => {
  for (const args of sample(arbitraryArguments(rich, { maxSize: 40 }), 100)) {
    expect(await reference.run(rich, ...args)).toEqual(args);
  }
});

test("arguments stay valid all through shrinking", async () => {
  const seen: unknown[][] = [];
  const [, , rows] = smallest(arbitraryArguments(rich, { maxSize: 20 }), (args) => {
    seen.push(args);
    return args[2].offsets.length > 3 && args[2].data[0].length > 2;
  });
  for (const args of seen) expect(await reference.run(rich, ...(args as never))).toEqual(args);
  expect([rows.offsets.length, rows.data[0]]).toEqual([4, new Uint8Array(3)]);
});

test("sizes meet the edges of vectors and groups, and keep to maxSize", () => {
  const lengths = sample(arbitrary(array(u8)), 1000).map(({ length }) => length);
  expect(lengths).toEqual(
    expect.arrayContaining([0, 1, 3, 4, 5, 15, 16, 17, 63, 64, 65, 255, 256, 257, 1024, 1025]),
  );
  expect(Math.max(...sample(arbitrary(array(u8), { maxSize: 9 })).map(({ length }) => length))).toBe(9);
});

test("integers reach the ends of their type", () => {
  const values = new Set(sample(arbitrary(array(i64), { maxSize: 30 })).flatMap((xs) => [...xs]));
  expect([values.has(2n ** 63n - 1n), values.has(-(2n ** 63n))]).toEqual([true, true]);
});

test("integers that decide the amount of work stay small, and others do not", () => {
  const work = entry("work", [i32, array(i32), array(i32)], (rounds, sizes, xs) => [
    loop(rounds, i32(0), (total) => total.add(1)),
    sizes.map((size) => iota(size.add(1)).sum()),
    xs.filter((x) => x.gt(0)).map((x) => x.add(1)),
  ]);
  const all = sample(arbitraryArguments(work, { maxSize: 50 }));
  const largest = (k: number) =>
    Math.max(...all.flatMap((args) => (k === 0 ? args[0] : [...(args[k] as Int32Array)])));
  expect([largest(0), largest(1), largest(2)]).toEqual([50, 18, 2 ** 31 - 1]);
});

test("a value shrinks to the element that matters", () => {
  expect(smallest(arbitrary(array(i32)), (xs) => xs.some((x) => x >= 57))).toEqual(Int32Array.of(57));
  expect(smallest(arbitrary(array(f32)), (xs) => xs.length > 256)).toEqual(new Float32Array(257));
});

test("a replaced parameter decides the named sizes of the others, while shrinking too", () => {
  const pair = entry("pair", [array(f32, "n"), array(i32, "n")], (xs, ys) => [xs, ys]);
  const values = arbitraryArguments(pair, { parameters: [undefined, fc.array(fc.constant(7))] });
  const disagreeing: unknown[] = [];
  const least = smallest(values, ([xs, ys]) => {
    if (xs.length !== ys.length) disagreeing.push([xs, ys]);
    return xs.length > 2;
  });
  expect([least, disagreeing]).toEqual([[new Float32Array(3), [7, 7, 7]], []]);
});

test.each([
  [{ maxSize: -1 }, "maxSize"],
  [{ maxsize: 3 }, 'no option "maxsize"'],
  [{ parameters: [5] }, "expected an arbitrary"],
  [{ parameters: Array(5) }, "at most 4"],
])("the options %o are refused", (options, message) => {
  expect(() => arbitraryArguments(rich, options as never)).toThrow(ArgumentError);
  expect(() => arbitraryArguments(rich, options as never)).toThrow(message);
});
