import { readNpy, readValues, writeBinary } from "kenaz/io";
import { expect, test } from "vitest";
import { TYPES, typeOf } from "../io/values.js";
import { failure, kenaz, output, scratchFiles } from "./command.js";

const file = scratchFiles();
const generate = async (...words: string[]) => readValues((await kenaz(["dataset", ...words])).bytes);

test("every type is generated, and converts between the formats unchanged", async () => {
  const types = [...TYPES.map((type) => `[5][3]${type}`), "f64", "[2][0]u8"];
  const text = await output(["dataset", ...types]);
  expect(readValues(text).map(typeOf)).toEqual(types);
  expect(await output(["dataset", "-t"], text)).toBe(`${types.join("\n")}\n`);
  const binary = (await kenaz(["dataset", "-b"], text)).bytes;
  expect(binary).toEqual(Buffer.concat(readValues(text).map(writeBinary)));
  const npy = (await kenaz(["dataset", "--npy"], binary)).bytes;
  expect(await output(["dataset", "-i", file("all.npy", npy)])).toBe(text);
});

test("a seed fixes the values, and each value has its own", async () => {
  const words = ["-g", "[4]u32", "-g", "[4]u32"];
  const [first, second] = await generate(...words);
  expect(first).not.toEqual(second);
  expect(await generate("-s", "1", ...words)).toEqual([first, second]);
  expect(await generate("-s", "2", ...words)).not.toEqual([first, second]);
});

test.each([
  ["f32", [], 0, 1],
  ["f64", ["--f64-bounds=-1e308:1e308"], -1e308, 1e308],
  ["i8", [], -128, 127],
  ["i32", ["--i32-bounds", "-2:1"], -2, 1],
  ["u64", [], 0, 2 ** 64],
  ["i64", ["--i64-bounds=-8:-1"], -8, -1],
])("%s values with %j fill their range evenly", async (type, bounds, low, high) => {
  const [{ data }] = await generate("-b", ...bounds, `[8000]${type}`);
  const quarters = [0, 0, 0, 0];
  for (const x of data) {
    const part = (Number(x) / 2 - low / 2) / (high / 2 - low / 2);
    quarters[part === 1 ? 3 : Math.floor(part * 4)]++;
  }
  expect(quarters.filter((count) => Math.abs(count - 2000) < 200)).toHaveLength(4);
  expect(quarters.reduce((sum, count) => sum + count)).toBe(8000);
});

test("bounds and formats apply to the values after them, or from the end to all", async () => {
  const words = [
    "--u8-bounds=1:1",
    "-g",
    "u8",
    "--u8-bounds=2:2",
    "-g",
    "u8",
    "-g",
    "7i64",
    "-t",
    "-g",
    "[1, 2]",
  ];
  expect(await output(["dataset", ...words])).toBe("1u8\n2u8\n7i64\n[2]i32\n");
  const { bytes } = await kenaz(["dataset", "[2]u8", "--u8-bounds=3:3", "--npy"]);
  expect(readNpy(bytes).data).toEqual(Uint8Array.of(3, 3));
});

test("--as gives bare numbers their types", async () => {
  expect(await output(["dataset", "--as", "[]f32", "--as", "u8"], "[1, 2.5] 3")).toBe(
    "[1f32, 2.5f32]\n3u8\n",
  );
});

test.each([
  [["-b"], "no values to convert in standard input"],
  [["[]f32"], "give each dimension a size"],
  [["[2]f16"], '"f16" is not one of'],
  [["[2 f32"], "is neither a type"],
  [["[65536][65536]u8"], "past the limit"],
  [["--u8-bounds=0:256", "u8"], "out of range for u8"],
  [["--f32-bounds=1:0", "f32"], "needs MIN:MAX"],
  [["--f32-bounds=0:f32.inf", "f32"], "needs MIN:MAX"],
  [["--as", "u8", "u8"], "are for converting"],
])("%j is refused", async (words, message) =>
  expect(await failure(["dataset", ...words])).toContain(message),
);
