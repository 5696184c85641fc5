import { readValues, writeNpy } from "kenaz/io";
import { expect, test } from "vitest";
import { integerRange } from "../../src/ir/evaluate.js";
import { isBigInt, isInteger } from "../../src/ir/scalars.js";
import { TYPES, typeOf, value } from "./values.js";

const readAs = (given, type) => readValues(writeNpy(given), { types: [typeOf({ ...given, type })] })[0];
const integer = (type, n: bigint) => value(type, [1], [isBigInt(type) ? n : Number(n)]);
const INTEGERS = TYPES.filter(isInteger);

test.each(INTEGERS)("NumPy's integers are read as %s just if they fit", (to) => {
  const [lowest, highest] = integerRange(to);
  for (const from of INTEGERS) {
    const [least, most] = integerRange(from);
    const edges = [least, most, lowest - 1n, lowest, highest, highest + 1n];
    for (const n of edges.filter((edge) => edge >= least && edge <= most)) {
      const read = () => readAs(integer(from, n), to);
      if (n >= lowest && n <= highest) expect(read()).toEqual(integer(to, n));
      else expect(read).toThrow(`element [0] is ${n}, which is out of range for ${to}`);
    }
  }
});

test("floats are rounded to the nearest, and keep their special values", () => {
  const elements = [0.1, -0, NaN, -Infinity, 1e-60, 3.4028235e38];
  const singles = value("f32", [2, 3], elements);
  expect(readAs(value("f64", [2, 3], elements), "f32")).toEqual(singles);
  expect(readAs(singles, "f64")).toEqual(value("f64", [2, 3], elements.map(Math.fround)));
});

test("integers are read as floats that hold them exactly", () => {
  expect(readAs(value("i64", [2], [-3n, 2n ** 40n]), "f32")).toEqual(value("f32", [2], [-3, 2 ** 40]));
});

test.each([
  [value("f64", [2, 2], [0, 0, -1e39, 0]), "f32", "element [1, 0] is -1e+39, which is out of range for f32"],
  [value("i64", [], [2n ** 31n]), "i32", "the value is 2147483648, which is out of range for i32"],
  [value("i32", [1], [2 ** 24 + 1]), "f32", "is 16777217, which f32 cannot hold exactly"],
  [value("i64", [1], [2n ** 53n + 1n]), "f64", "is 9007199254740993, which f64 cannot hold exactly"],
  [value("f64", [1], [1]), "i32", "expected type [1]i32, but found [1]f64"],
  [value("bool", [1], [1]), "u8", "expected type [1]u8, but found [1]bool"],
  [value("u8", [1], [1]), "bool", "expected type [1]bool, but found [1]u8"],
])("refuses conversion %#", (given, type, message) => expect(() => readAs(given, type)).toThrow(message));
