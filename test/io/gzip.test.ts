import { constants, gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { decodeText, readNpy, readValues, writeBinary, writeNpy, writeText } from "kenaz/io";
import { expect, test } from "vitest";
import { ArgumentError } from "../../src/errors.js";
import { gunzip } from "../../src/io/archive/gzip.js";
import { hugeGzip } from "./archives.js";
import { latin1, SAVED, value } from "./values.js";

const matrix = value("i16", [2, 2], [1, 2, 3, 4]);
const texts = (input: Uint8Array) => readValues(input).map(writeText);

test("whatever zlib compresses expands to the same bytes", () => {
  const piece = fc.tuple(fc.uint8Array({ maxLength: 600, size: "max" }), fc.nat(7), fc.nat(80));
  const { Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE } = constants;
  const options = fc.record({
    level: fc.constantFrom(0, 1, 6, 9),
    memLevel: fc.constantFrom(1, 9),
    strategy: fc.constantFrom(Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE),
  });
  fc.assert(
    fc.property(fc.array(piece), options, (pieces, settings) => {
      // Repeats make long copies, narrowed bytes make uneven codes, and the second half copies from far back.
      const half = pieces.flatMap(([bytes, shift, times]) => Array(times).fill(bytes.map((x) => x >> shift)));
      const data = Buffer.concat([...half, ...half.reverse()]);
      expect(data.equals(gunzip(gzipSync(data, settings), "x"))).toBe(true);
    }),
    { numRuns: 300 },
  );
});

test("rare bytes, whose words are the longest, expand too", () => {
  const data = Buffer.concat(Array.from({ length: 16 }, (_, byte) => Buffer.alloc(2 ** byte, byte)));
  const packed = gzipSync(data, { strategy: constants.Z_HUFFMAN_ONLY, memLevel: 9 });
  expect(data.equals(gunzip(packed, "x"))).toBe(true);
});

test("every reader takes gzip", () => {
  for (const write of [writeText, writeBinary, writeNpy]) {
    expect(readValues(gzipSync(write(matrix)), { types: ["[][]i16"] })).toEqual([matrix]);
  }
  expect(readNpy(gzipSync(writeNpy(matrix)))).toEqual(matrix);
  expect(decodeText(gzipSync("a=1\r\n"))).toBe("a=1\n");
  expect(readValues(gzipSync(""))).toEqual([]);
  for (const save of Object.values(SAVED)) expect(texts(gzipSync(save("1\n2\n")))).toEqual(["1i32", "2i32"]);
});

test("members join, even inside a value, and padding may follow them", () => {
  const members = ["[1, 2", "", "3] 4"].map((text) => gzipSync(text));
  expect(texts(Buffer.concat([...members, Buffer.alloc(9)]))).toEqual(["[1i32, 23i32]", "4i32"]);
});

test("a header may hold an extra field, a name, a comment and a checksum", () => {
  const header = latin1("\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x02\0\0\0a.in\0note\0\x12\x34");
  expect(texts(Buffer.concat([header, gzipSync("7").subarray(10)]))).toEqual(["7i32"]);
});

const numbers = gzipSync(Array.from({ length: 90 }, (_, i) => i * i).join(" "));

test("every cut is refused", () => {
  for (let length = 2; length < numbers.length; length++) {
    expect(() => readValues(numbers.subarray(0, length))).toThrow(`byte ${length}: the gzip file is cut off`);
  }
});

test("a flipped bit is refused, unless zlib too finds it harmless", () => {
  for (let bit = 16; bit < 8 * numbers.length; bit++) {
    const damaged = Buffer.from(numbers);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    let expanded: Uint8Array;
    try {
      expanded = gunzip(damaged, "x");
    } catch (error) {
      expect(error).toBeInstanceOf(ArgumentError);
      continue;
    }
    expect(Buffer.from(expanded)).toEqual(gunzipSync(damaged));
  }
});

test("data that expands past the limit is refused", () => {
  expect(() => readValues(hugeGzip())).toThrow("the gzip file expands past the limit of 2 GiB");
});

test.each([
  [gzipSync("1\n x"), 'a.gz (expanded), line 2, column 2, in value 2: expected a value, but found "x"'],
  [Buffer.concat([gzipSync("1"), Buffer.from("2")]), "a.gz, byte 21: what follows the gzip data is not gzip"],
  [gzipSync(gzipSync("1")), "packed with gzip: extract it first"],
  [gzipSync(`${"a.in".padEnd(257, "\0")}ustar\0`), "packed with tar"],
  [latin1("BZh91AY&SY"), "packed with bzip2"],
  [latin1("\xfd7zXZ\0"), "packed with xz"],
  [latin1("\x28\xb5\x2f\xfd"), "packed with zstd"],
])("refuses bad file %#", (bytes, message) => {
  expect(() => readValues(bytes, { name: "a.gz" })).toThrow(message);
});
