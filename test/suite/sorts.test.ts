// Sorts, argmin and argmax against JavaScript's own, for every numeric type.

import { expect, test } from "vitest";
import { array, entry, f32, i32, ragged } from "kenaz";
import { isFloat, toScalar, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { mix } from "../fuzz/random.js";
import { integers, offsetsOf, range } from "../support/data.js";
import { edgeValues, SCALAR_NAMES, typed, typeNamed } from "../support/edges.js";
import { expectSame, onEachBackend } from "../support/harness.js";

/** NaN goes last, and the zeros are equal. */
const order = (a: ScalarValue, b: ScalarValue): number =>
  Number(a !== a) - Number(b !== b) || Number(a > b) - Number(a < b);

/** Edge values, which repeat, among values from the whole range of the type. */
function keys(name: ScalarName, length: number): ScalarValue[] {
  const edges = edgeValues(name);
  return range(length).map((i) => {
    const [choice, high, low] = [0, 1, 2].map((k) => mix(length + k, i));
    if (choice % 3 === 0) return edges[high % edges.length];
    return toScalar(name, isFloat(name) ? (high | 0) / (low + 1) : (BigInt(high) << 32n) | BigInt(low));
  });
}

const byKey = entry("byKey", [array({ key: f32, place: i32 })], (items) =>
  items.sortBy(({ key }) => key).map(({ place }) => place),
);
const eachRow = entry("eachRow", [ragged(i32)], (rows) => rows.mapRagged((row) => row.sort()));
const wholeRows = entry("wholeRows", [array(i32, "n", "m")], (rows) => rows.sortBy((row) => row.get(0)));
const extremes = entry("extremes", [array(f32)], (xs) => [xs.argmin(), xs.argmax(), xs.min(), xs.max()]);

onEachBackend((on) => {
  const names = SCALAR_NAMES.filter((name) => name !== "bool" && (on.ieee || name !== "f64"));

  test.each(names)("sort of %s", async (name) => {
    const sort = entry("sort", [array(typeNamed(name))], (xs) => xs.sort());
    for (const length of [0, 1, 2, 17, 256, 3001]) {
      const values = keys(name, length);
      // A strict comparison, as a stable sort leaves 0 and -0 in their order.
      expect(await on.ctx.run(sort, typed(name, values) as Int32Array)).toEqual(
        typed(name, values.toSorted(order)),
      );
    }
  });

  test.each([0, 65, 20_011])("sortBy of %i is stable", async (length) => {
    const key = Float32Array.from(keys("f32", length) as number[]);
    const expected = range(length).sort((i, j) => order(key[i], key[j]));
    expectSame(
      await on.ctx.run(byKey, { key, place: Int32Array.from(range(length)) }),
      Int32Array.from(expected),
    );
  });

  test("sort of each row", async () => {
    const rows = [3, 0, 70, 1, 300, 2].map((length) => integers(length, -40, 40, length));
    const data = Int32Array.from(rows.flatMap((row) => [...row.toSorted()]));
    expectSame(await on.ctx.run(eachRow, rows), {
      offsets: offsetsOf(rows.map(({ length }) => length)),
      data,
    });
  });

  test("sortBy moves whole rows", async () => {
    const rows = range(70).map((seed) => [...integers(3, -5, 5, seed)]);
    const data = Int32Array.from(rows.toSorted((a, b) => a[0] - b[0]).flat());
    expectSame(await on.ctx.run(wholeRows, rows), { data, shape: [70, 3] });
  });

  test("argmin and argmax give the first extreme, the first NaN, or -1", async () => {
    expect(await on.ctx.run(extremes, [])).toEqual([-1, -1, Infinity, -Infinity]);
    expect(await on.ctx.run(extremes, [Infinity, Infinity])).toEqual([0, 0, Infinity, Infinity]);
    const xs = Float32Array.from(integers(9001, -500, 500));
    expect(await on.ctx.run(extremes, xs)).toEqual([xs.indexOf(-500), xs.indexOf(500), -500, 500]);
    expect(await on.ctx.run(extremes, xs.with(8000, NaN).with(4097, NaN))).toEqual([4097, 4097, NaN, NaN]);
  });
});
