import { gzipSync } from "node:zlib";
import { array, entry, f32, i32 } from "kenaz";
import { readArguments, readNpy, readNpz, readValues, writeNpy, writeText } from "kenaz/io";
import { describe, expect, test } from "vitest";
import { ArgumentError } from "../../src/errors.js";
import { sample, zip } from "./archives.js";
import { value } from "./values.js";

const floats = value("f64", [3], [1, 2, 3]);
const integers = value("i64", [3], [4n, 5n, 6n]);
const number = (n: number) => writeNpy(value("i32", [], [n]));

describe.each(["stored", "deflated", "keyword", "piped", "zip64"])("NumPy's %s archive", (name) => {
  const bytes = sample(name);

  test("gives its arrays in the order of the call that saved them", () => {
    expect(readValues(bytes)).toEqual([floats, integers]);
    expect(readValues(gzipSync(bytes))).toEqual([floats, integers]);
  });

  test("is refused at every cut", () => {
    for (let length = 4; length < bytes.length; length++) {
      expect(() => readValues(bytes.subarray(0, length))).toThrow("cut off");
    }
  });

  test("with any byte changed, is refused or gives the same arrays", () => {
    for (let at = 0; at < bytes.length; at++) {
      let values;
      try {
        values = readValues(bytes.map((byte, i) => (i === at ? byte ^ 0x55 : byte)));
      } catch (error) {
        expect(error).toBeInstanceOf(ArgumentError);
        continue;
      }
      expect(values).toEqual([floats, integers]);
    }
  });
});

test("readNpz gives the arrays by name", () => {
  expect(readNpz(sample("deflated"))).toEqual({ weights: floats, counts: integers });
  expect(readNpz(zip({}))).toEqual({});
  expect(() => readNpz(writeNpy(floats))).toThrow("this is not a .npz file");
  expect(() => readNpy(sample("stored"))).toThrow("which readNpz reads");
});

test("positional arrays are ordered by number", () => {
  const archive = zip({ "arr_10.npy": number(10), "arr_9.npy": number(9) });
  expect(readValues(archive).map(writeText)).toEqual(["9i32", "10i32"]);
});

test("arrays go to the parameters in order, and take their types", () => {
  const first = entry("first", [array(f32), array(i32)], (xs) => xs);
  expect(readArguments(first, sample("deflated"))).toEqual([
    Float32Array.of(1, 2, 3),
    Int32Array.of(4, 5, 6),
  ]);
});

test("arrays that bear the names of a record's fields go to those fields", () => {
  const area = entry("area", [i32, { w: i32, h: i32 }], (k) => k);
  const archive = (...names: string[]) =>
    zip(Object.fromEntries(names.map((name, i) => [`${name}.npy`, number(i)])));
  expect(readArguments(area, archive("k", "h", "w"))).toEqual([0, { w: 2, h: 1 }]);
  expect(readArguments(area, archive("k", "a", "w"))).toEqual([0, { w: 1, h: 2 }]);
});

test("a zipped folder of data files is read, without what macOS adds", () => {
  const archive = zip({ "d/": "", "d/a.in": "1 2", "__MACOSX/d/._a.in": "\0\x05", "d/.DS_Store": "\0" });
  expect(readValues(archive).map(writeText)).toEqual(["1i32", "2i32"]);
});

describe("no array is dropped in silence", () => {
  const files = { "a.npy": number(1), "b.npy": number(2), "c.npy": number(3) };

  test.each(Object.keys(files))("when the directory leaves out %s", (without) => {
    expect(() => readValues(zip(files, { without }))).toThrow("data that its directory does not list");
  });

  test("when the directory's count is wrong", () => {
    const archive = zip(files);
    archive.writeUInt16LE(4, archive.length - 12);
    expect(() => readValues(archive)).toThrow("its directory lists 3 of 4 files");
  });

  test("when the directory renames it to what is skipped", () => {
    const archive = zip(files);
    archive.write("b.np/", archive.lastIndexOf("b.npy"));
    expect(() => readValues(archive)).toThrow("has another name in its header");
  });

  test("when two have one name", () => {
    const archive = Buffer.from(zip(files).toString("latin1").replaceAll("b.npy", "a.npy"), "latin1");
    expect(() => readValues(archive)).toThrow('more than one file named "a.npy"');
  });

  test("when its file is empty", () => {
    expect(() => readValues(zip({ ...files, "b.npy": "" }))).toThrow("this .npy file is empty");
  });
});

test.each([
  [zip({ "x.npy": number(1), "y.npy": number(2) }), 'a.npz ("y.npy"), line 1, column 1: too many values'],
  [zip({}), "too few values"],
  [
    zip({ "x.npy": writeNpy(floats) }),
    'a.npz ("x.npy"), byte 0, in value 1: expected type i32, but found [3]f64',
  ],
  [zip({ a: "1", b: "2" }, { size: 2 ** 30 + 1 }), "expands to 2147483650 bytes, past the limit of 2 GiB"],
  [zip({ a: " ".repeat(1e6) }, { size: 10 }), '"a" is not of the size that is listed'],
  [zip({ a: "1" }, { size: 10 }), '"a" is not of the size that is listed'],
  [zip({ a: "1" }, { flags: 1 }), '"a" is encrypted'],
  [zip({ a: "1" }, { method: 12 }), "neither stored nor deflated"],
  [zip({ a: zip({ b: "1" }) }), "packed with zip"],
  [Buffer.concat([zip({ a: "1" }), zip({ a: "2" })]), "as when two are joined"],
  [Buffer.concat([zip({ a: "1" }), Buffer.from("2")]), "something follows it"],
])("refuses bad archive %#", (bytes, message) => {
  expect(() => readValues(bytes, { name: "a.npz", types: ["i32"] })).toThrow(message);
});
