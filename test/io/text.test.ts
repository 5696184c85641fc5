import fc from "fast-check";
import { decodeText, readValues, writeText } from "kenaz/io";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ArgumentError } from "../../src/errors.js";
import { anyValue, plain, SAVED, typeOf, value } from "./values.js";

const read = (text: string | Uint8Array, ...types: string[]) =>
  readValues(text, types.length > 0 ? { types } : {}).map(plain);
const scalar = (text: string, type: string) => read(text, type)[0].data[0];

describe("writing", () => {
  test.each([
    [value("i32", [], [-3]), "-3i32"],
    [value("u64", [1], [2n ** 64n - 1n]), "[18446744073709551615u64]"],
    [value("bool", [2], [7, 0]), "[true, false]"],
    [value("u8", [2, 1, 2], [1, 2, 3, 4]), "[[[1u8, 2u8]], [[3u8, 4u8]]]"],
    [value("i16", [2, 0], []), "empty([2][0]i16)"],
    [value("f32", [4], [NaN, Infinity, -Infinity, -0]), "[f32.nan, f32.inf, -f32.inf, -0f32]"],
    [value("f32", [4], [1, 0.1, 1e10, 1e-5]), "[1f32, 0.100000001f32, 1e+10f32, 9.99999975e-06f32]"],
    [
      value("f64", [3], [0.1, 1e16, 5e-324]),
      "[0.10000000000000001f64, 10000000000000000f64, 4.9406564584124654e-324f64]",
    ],
  ])("spells value %# as Futhark does", (given, text) => expect(writeText(given)).toBe(text));

  test.each([
    [{ type: "f32", shape: [2], data: new Float64Array(2) }, /f32 data must be held in a Float32Array/],
    [
      { type: "i32", shape: [2, 2], data: new Int32Array(3) },
      /\[2\]\[2\]i32 has 4 elements, but the data has 3/,
    ],
    [{ type: "i32", shape: [-1], data: new Int32Array(0) }, /dimension -1/],
    [{ type: "f16", shape: [], data: new Uint16Array(1) }, /"f16" is not one of/],
  ])("refuses inconsistent value %#", (given, message) => {
    expect(() => writeText(given as never)).toThrow(message);
  });
});

describe("reading", () => {
  test("gives back exactly what was written, with or without the suffixes", () => {
    fc.assert(
      fc.property(anyValue, (given) => {
        const text = writeText(given);
        expect(read(text)).toEqual([plain(given)]);
        expect(read(text.replace(/(?<=\d)[iuf]\d+/g, ""), typeOf(given))).toEqual([plain(given)]);
      }),
      { numRuns: 1000 },
    );
  });

  test("rounds any decimal to the f64 that JavaScript does", () => {
    const decimals = fc.stringMatching(/^-?\d{1,22}(\.\d{0,22})?([eE][+-]?\d{1,2})?$/);
    fc.assert(
      fc.property(decimals, (text) => Object.is(scalar(text, "f64"), Number(text))),
      { numRuns: 3000 },
    );
  });

  test("rounds to f32 once, beside the point halfway between any two", () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 0x7f7ffffe }), (bits) => {
        const [low, high] = new Float32Array(Uint32Array.of(bits, bits + 1).buffer);
        const tie = BigInt((low + high) * 2 ** 149) * 5n ** 150n * 10n;
        const nearby = [-1n, 0n, 1n].map((step) => scalar(`${tie + step}e-151`, "f32"));
        expect(nearby).toEqual([low, bits % 2 === 0 ? low : high, high]);
      }),
      { numRuns: 500 },
    );
  });

  test.each([
    ["1_000_000", "i32", 1e6],
    ["0xFFu8", "u8", 255],
    ["-0x80", "i8", -128],
    ["0b101", "i16", 5],
    ["-0B1_01i64", "i64", -5n],
    ["0b101", "f64", 5],
    ["-0b11f32", "f32", -3],
    ["0x1000001000000001", "f32", 2 ** 60 + 2 ** 37],
    ["010", "u64", 10n],
    ["+7", "i64", 7n],
    ["9007199254740993", "i64", 9007199254740993n],
    [".5", "f32", 0.5],
    ["16777217", "f32", 16777216],
    ["3.4028235e38", "f32", Math.fround(3.4028235e38)],
    ["-f64.inf--no more", "f64", -Infinity],
    ["2--two", "i32", 2],
  ])("takes %s as %s", (text, type, expected) => expect(scalar(text, type)).toBe(expected));

  test("takes a leading zero as octal, and warns once for each input", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    read("0 010 010 0x10", "i32", "u64", "f32", "i32");
    expect(warn).not.toHaveBeenCalled();
    expect(read("[1,\n-010, 011]")[0].data).toEqual([1, -8, 9]);
    expect(warn.mock.calls).toEqual([
      [expect.stringMatching(/line 2, column 1.*"-010" is read as -8.*octal/)],
    ]);
  });

  test("takes bare numbers as i32 and f64 where no type is asked for", () => {
    expect(readValues("1 2.0 [1e3, 4] true").map(typeOf)).toEqual(["i32", "f64", "[2]f64", "bool"]);
  });

  test("takes a trailing comma, and [] where the type is known", () => {
    expect(read("[1, 2,] [] [[], []]", "[]i8", "[][3]f32", "[][]u8")).toEqual([
      { type: "i8", shape: [2], data: [1, 2] },
      { type: "f32", shape: [0, 3], data: [] },
      { type: "u8", shape: [2, 0], data: [] },
    ]);
  });
});

describe.each(Object.entries(SAVED))("text saved as %s", (_, save) => {
  const clean = "-- sizes\n3\n[[1.5f32, 2f32], -- first row\n [3f32, f32.inf]]\nempty([0]bool)\ntrue\n";
  const words = (text: string) => text.replace(/--.*/g, "").trim().split(/\s+/);

  test("reads as clean text does", () => expect(read(save(clean))).toEqual(read(clean)));
  test("decodes to the same lines", () => expect(words(decodeText(save(clean)))).toEqual(words(clean)));
});

describe("errors give the position and the cause", () => {
  test.each([
    ["[1, 2.5]", ["[]i32"], 'line 1, column 5, in value 1: "2.5" is a float, but i32 is expected'],
    [
      "1\r\n [2i64]",
      ["i32", "[]i32"],
      'line 2, column 3, in value 2: "2i64" has type i64, but i32 is expected',
    ],
    ["\ufeff[1]", ["i32"], "line 1, column 1, in value 1: expected type i32, but found [1]i32"],
    ["[1, 2]", ["[3]u8"], "expected type [3]u8, but found [2]u8"],
    [
      "[[1, 2],\n [3]]",
      [],
      "line 2, column 2, in value 1: uneven rows: this one has length 1, and the first has 2",
    ],
    ["[[1], 2]", [], 'column 7, in value 1: expected "[", but found "2"'],
    ["[1, [2]]", [], 'column 5, in value 1: expected a value of type i32, but found "["'],
    ["[1, 2", [], 'column 6, in value 1: the input ends too soon: expected "," or "]"'],
    ["[1 2]", [], 'column 4, in value 1: expected "," or "]", but found "2"'],
    ["[1,,2]", [], 'column 4, in value 1: expected a value of type i32, but found ","'],
    ["1,5", [], 'column 2, in value 2: expected a value, but found ","'],
    ["1", ["i32", "f32"], "column 2: too few values: expected 2 (i32, f32), but the input ends after 1"],
    ["1 2", ["i32"], "column 3: too many values: expected 1 (i32)"],
    ["256", ["u8"], '"256" is out of range for u8, 0 to 255'],
    ["-1", ["u64"], '"-1" is out of range for u64'],
    ["2147483648", [], '"2147483648" is out of range for i32'],
    ["1e39", ["f32"], '"1e39" is out of range for f32'],
    ["09", ["i32"], '"09" is not octal'],
    ["0x1f32", ["f32"], "may end in a suffix or in digits"],
    ["0b12", ["i32"], 'but found "0b12"'],
    ["1", ["bool"], '"1" is not a bool'],
    ["true", ["f32"], '"true" has type bool'],
    ["NaN", ["f32"], "spelt as in f32.nan"],
    ["f64.nan", ["f32"], "has type f64, but f32 is expected"],
    ["\u22121", ["i32"], 'found "\u2212"'],
    ["1f16", [], '"f16" is not one of'],
    ["[]", [], "an empty array must give its shape and type"],
    ["empty([2]i32)", [], "must have a dimension of size 0"],
    ["empty([0][4294967296]i32)", [], "the dimension 4294967296"],
  ])("%j as %j", (text, types, message) => {
    expect(() => read(text, ...types)).toThrow(ArgumentError);
    expect(() => read(text, ...types)).toThrow(message);
  });

  test("in a named file", () => {
    expect(() => readValues("x", { name: "a.in" })).toThrow(/^a\.in, line 1, column 1/);
  });

  test("for every cut of an array", () => {
    const text = "[[-1.5e-3f32, f32.nan], [2f32, -f32.inf]]";
    for (let length = 1; length < text.length; length++) {
      expect(() => read(text.slice(0, length))).toThrow(
        `column ${length + 1}, in value 1: the input ends too soon`,
      );
    }
  });

  test("for UTF-16 that is cut off", () => {
    expect(() => read(Buffer.from("\ufeff12", "utf16le").subarray(0, 5))).toThrow(/byte 5: .* cut off/);
  });

  test("for nesting and numbers past the limits", () => {
    expect(read(`${"[".repeat(64)}1${"]".repeat(64)}`)[0].shape).toHaveLength(64);
    expect(() => read("[".repeat(1e6))).toThrow(/column 65.*nested past the limit of 64/);
    expect(() => read(`empty(${"[0]".repeat(1e5)}i32)`)).toThrow(/past the limit of 64/);
    expect(() => read("1".repeat(1e6), "f64")).toThrow(/past the limit of 4096 characters/);
  });
});

test("a float that lies halfway between two spellings gets the even one, as in C", () => {
  expect(writeText(value("f32", [3], [2 ** -13, 3 * 2 ** -13, 2 ** -14]))).toBe(
    "[0.000122070312f32, 0.000366210938f32, 6.10351562e-05f32]",
  );
  expect(writeText(value("f64", [], [2 ** 50 + 0.25]))).toBe("1125899906842624.2f64");
});
