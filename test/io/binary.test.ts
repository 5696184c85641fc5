import fc from "fast-check";
import { readNpy, readValues, writeBinary, writeNpy, writeText } from "kenaz/io";
import { describe, expect, test } from "vitest";
import { anyValue, latin1, plain, value } from "./values.js";

const size = (n: bigint) => Buffer.from(BigUint64Array.of(n).buffer).toString("latin1");

function npy(fields: string, data: string, version = 1): Buffer {
  const length = String.fromCharCode(fields.length).padEnd(version === 1 ? 2 : 4, "\0");
  return latin1(`\x93NUMPY${String.fromCharCode(version)}\0${length}${fields}${data}`);
}

const header = (dtype: string, shape: string, fortran = "False") =>
  `{'descr': '${dtype}', 'fortran_order': ${fortran}, 'shape': (${shape}), }\n`;

test("values in all three formats mix in one stream, at any alignment", () => {
  const writers = [writeBinary, writeNpy, (given) => Buffer.from(`${writeText(given)}\n`)];
  const part = fc.tuple(anyValue, fc.constantFrom(...writers), fc.constantFrom("", " ", "\r\n", "-- b\n"));
  fc.assert(
    fc.property(fc.array(part, { maxLength: 5 }), fc.nat(7), (parts, offset) => {
      const pieces = parts.flatMap(([given, write, gap]) => [write(given), Buffer.from(gap)]);
      const stream = Buffer.concat([Buffer.alloc(offset), ...pieces]).subarray(offset);
      expect(readValues(stream).map(plain)).toEqual(parts.map(([given]) => plain(given)));
    }),
    { numRuns: 500 },
  );
});

test.each([writeBinary, writeNpy])("every cut of what %o wrote is refused", (write) => {
  const bytes = write(value("i16", [2, 2], [1, 2, 3, 4]));
  for (let length = 1; length < bytes.length; length++) {
    expect(() => readValues(bytes.subarray(0, length))).toThrow(/byte \d+, in value 1: .*cut off/);
  }
});

test.each([writeBinary, writeNpy])("in what %o wrote, any byte but 0 is true", (write) => {
  const bytes = write(value("bool", [9], Array(9).fill(0)));
  bytes.set([1, 0, 0, 1, 0, 255, 2, 0, 128], bytes.length - 9);
  expect(readValues(bytes)).toEqual([value("bool", [9], [1, 0, 0, 1, 0, 1, 1, 0, 1])]);
  expect(bytes.at(-1)).toBe(128);
});

describe("Futhark's binary format", () => {
  test("is laid out as published", () => {
    const bytes = latin1(`b\x02\x02 i16${size(1n)}${size(2n)}\x01\x00\xfe\xff`);
    expect(Buffer.from(writeBinary(value("i16", [1, 2], [1, -2])))).toEqual(bytes);
    expect(Buffer.from(writeBinary(value("bool", [], [9])))).toEqual(latin1("b\x02\x00bool\x01"));
  });

  test("keeps the bits of a NaN, and shares no memory with the input", () => {
    const input = latin1("b\x02\x00 f32\x01\x00\xa0\xff");
    const [nan] = readValues(input);
    const original = Buffer.from(input);
    input.fill(0);
    expect(Buffer.from(writeBinary(nan))).toEqual(original);
  });

  test.each([
    ["b\x01\x00 i32\0\0\0\0", "byte 1, in value 1: the binary format has version 1, not 2"],
    ["b\x02\x00 f16\0\0", 'byte 3, in value 1: the element type "f16" is not one of'],
    ["b\x02\xff i32", "255 dimensions are past the limit of 64"],
    [`b\x02\x01 f64${size(2n ** 30n)}abc`, "claims 8589934592 bytes of data, but only 3 follow"],
    [`b\x02\x02  u8${size(2n ** 32n)}${size(2n ** 32n)}`, "but only 0 follow"],
    [`b\x02\x40  u8${size(2n ** 64n - 1n).repeat(64)}`, "but only 0 follow"],
    [`b\x02\x02  u8${size(0n)}${size(2n ** 40n)}`, "the dimension 1099511627776"],
  ])("refuses bad header %#", (text, message) => expect(() => readValues(latin1(text))).toThrow(message));

  test("is never converted to another type", () => {
    const bytes = writeBinary(value("f64", [1], [1]));
    expect(() => readValues(bytes, { types: ["[]f32"] })).toThrow("expected type []f32, but found [1]f64");
  });

  test("is refused once a shell has recoded it as text", () => {
    expect(() => readValues(Buffer.from("\ufeffb\x02\x00  u8\x01", "utf16le"))).toThrow("spoilt");
  });
});

describe(".npy", () => {
  test("is written as NumPy writes it", () => {
    const fields = `${header("<i2", "2,").trimEnd().padEnd(117)}\n`;
    expect(Buffer.from(writeNpy(value("i16", [2], [1, 2])))).toEqual(npy(fields, "\x01\0\x02\0"));
  });

  test.each([
    ["big-endian", npy(header(">u2", "2,"), "\x01\x02\x03\x04"), value("u16", [2], [0x102, 0x304])],
    ["a scalar", npy(header("|b1", ""), "\x01"), value("bool", [], [1])],
    ["version 2", npy(header("|i1", "1,"), "\xff", 2), value("i8", [1], [-1])],
    ["Python 2's sizes", npy(header("|u1", "1L, 1L"), "\x05"), value("u8", [1, 1], [5])],
    [
      "Fortran order",
      npy(header("|u1", "2, 3", "True"), "\x01\x04\x02\x05\x03\x06"),
      value("u8", [2, 3], [1, 2, 3, 4, 5, 6]),
    ],
  ])("reads %s", (_, bytes, expected) => expect(readNpy(bytes)).toEqual(expected));

  test.each([
    [npy(header("<c8", "1,"), "12345678"), 'the dtype "<c8" is not'],
    [npy(header("|O", "1,"), "pickle"), 'the dtype "|O" is not'],
    [
      npy("{'descr': [('x', '<i4')], 'fortran_order': False, 'shape': (1,)}", "1234"),
      "one plain element type",
    ],
    [npy(header("<f8", "-1,"), ""), "a tuple of sizes"],
    [npy(header("<f8", "99999999999,"), "1"), "claims 799999999992 bytes of data, but only 1 follow"],
    [npy(header("|u1", "1,"), "12"), "1 more bytes follow the array"],
    [latin1("\x93NUMPY\x02\0\xff\xff\xff\xff"), "a header of 4294967295 bytes is past the limit"],
    [latin1("\x93NUMPY\x09\0\0\0"), "version 9"],
    [latin1("PK\x03\x04"), "this is not a .npy file"],
  ])("refuses bad file %#", (bytes, message) => expect(() => readNpy(bytes)).toThrow(message));
});
