import { runInNewContext } from "node:vm";
import fc from "fast-check";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { ArgumentError, array, bool, constant, entry, f32, i32, i64, ragged, u8 } from "kenaz";
import { onEachBackend, reference } from "../support/harness.js";

const [vector, matrix, picture] = [array(i32), array(i32, "h", "w"), array(u8, "h", "w", 4)];
const six = Int32Array.of(1, 2, 3, 4, 5, 6);
const transposed = { data: six, shape: [3, 2], stride: [1, 3], offset: 0 };
const read = async (type, value) => (await reference.newArray(type, value)).values();

onEachBackend((on) => {
  test("a transposed view is read by its strides", async () => {
    const rowSums = entry("rowSums", [matrix], (m) => m.map((row) => row.sum()));
    expect(await on.ctx.run(rowSums, transposed)).toEqual(Int32Array.of(5, 7, 9));
  });

  test("an image goes in, and is written in place", async () => {
    const invert = entry("invert", [picture], (rows) =>
      rows.map((row) => row.map((pixel) => pixel.map((byte) => u8(255).sub(byte)))),
    );
    const image = { data: Uint8ClampedArray.of(0, 1, 2, 3, 4, 5, 6, 7), width: 2, height: 1 };
    const inverted = await on.ctx.call(invert, image);
    expect(inverted.shape).toEqual([1, 2, 4]);
    expect(await inverted.values(image)).toBe(image);
    expect([...image.data]).toEqual([255, 254, 253, 252, 251, 250, 249, 248]);
  });
});

test.each([
  ["stdlib's strides", { data: six, shape: [3, 2], strides: [1, 3], order: "row-major" }, [1, 4, 2, 5, 3, 6]],
  ["negative strides", { data: six, shape: [2, 2], stride: [-3, -1], offset: 5 }, [6, 5, 3, 2]],
  ["a zero stride", { data: six, shape: [2, 2], stride: [0, 2] }, [1, 3, 1, 3]],
  ["an offset alone", { data: six, shape: [2, 2], offset: 2 }, [3, 4, 5, 6]],
  ["plain data", { data: [1, "unread", 3], shape: [2, 1], stride: [2, 1] }, [1, 3]],
  ["column-major order", { data: six, shape: [3, 2], order: "F" }, [1, 4, 2, 5, 3, 6]],
  ["a .npy reader's flag", { data: six, shape: [3, 2], fortranOrder: true }, [1, 4, 2, 5, 3, 6]],
  ["typed lists", { data: six, shape: Int32Array.of(1, 2), stride: Int32Array.of(0, 5) }, [1, 6]],
  ["no elements", { data: six, shape: [0, 2], stride: [-9, 1], offset: -9 }, []],
  [
    "another realm",
    runInNewContext("({ data: Int32Array.of(1, 2), shape: [2, 1], stride: [-1, 1], offset: 1 })"),
    [2, 1],
  ],
])("a view with %s", async (_, view, elements) => {
  expect(await read(matrix, view)).toEqual({ data: Int32Array.from(elements), shape: [...view.shape] });
});

test("any view that ndarray makes is read as its own get reads it", async () => {
  const three = <T>(item: fc.Arbitrary<T>) => fc.tuple(item, item, item);
  const axes = fc.shuffledSubarray([0, 1, 2], { minLength: 3 });
  const steps = three(fc.constantFrom(-2, -1, 1, 3));
  const property = fc.asyncProperty(
    three(fc.nat(3)),
    steps,
    axes,
    fc.boolean(),
    async (lo, step, order, plain) => {
      const numbers = Array.from({ length: 60 }, (_, i) => i);
      const whole = ndarray(plain ? numbers : Int32Array.from(numbers), [3, 4, 5]);
      const view = whole
        .lo(...lo)
        .step(...step)
        .transpose(...order);
      const elements: number[] = [];
      for (let i = 0; i < view.shape[0]; i++)
        for (let j = 0; j < view.shape[1]; j++)
          for (let k = 0; k < view.shape[2]; k++) elements.push(view.get(i, j, k));
      expect(await read(array(i32, "a", "b", "c"), view)).toEqual({
        data: Int32Array.from(elements),
        shape: view.shape,
      });
    },
  );
  await fc.assert(property);
});

test("a view may be a column, a row, ragged data or a constant", async () => {
  const [evens, odds] = [1, 0].map((column) => ndarray(six, [3, 2]).pick(null, column));
  const [two, one] = [Int32Array.of(2, 4, 6), Int32Array.of(1, 3, 5)];
  expect(await read(array({ x: i32, y: i32 }), { x: evens, y: odds })).toEqual({ x: two, y: one });
  expect(await read(array([i32, i32]), [evens, odds])).toEqual([two, one]);
  expect(await read(matrix, [evens, odds])).toEqual({ data: Int32Array.of(...two, ...one), shape: [2, 3] });
  expect(await read(ragged(i32), { offsets: [0, 1, 3], data: evens })).toMatchObject({ data: two });
  expect(await reference.run(entry("fixed", [], () => constant(vector, evens)))).toEqual(two);
});

test("views of bools and of 64-bit integers", async () => {
  const backwards = { shape: [2], stride: [-1], offset: 1 };
  expect(await read(array(bool), { ...backwards, data: Uint8Array.of(7, 0) })).toEqual(Uint8Array.of(0, 1));
  expect(await read(array(bool), { ...backwards, data: [true, false] })).toEqual(Uint8Array.of(0, 1));
  expect(await read(array(i64), { ...backwards, data: BigInt64Array.of(1n, 2n) })).toEqual(
    BigInt64Array.of(2n, 1n),
  );
});

test.each([
  [{ ...transposed, offset: 1 }, /within its data's 6 elements.*reaches index 6/],
  [{ ...transposed, stride: [-1, 3] }, /reaches index -2/],
  [{ ...transposed, stride: [8, 4] }, /not bytes/],
  [{ ...transposed, stride: [1] }, /stride of each dimension of \[3, 2\], but got \[1\]/],
  [{ ...transposed, stride: [0.5, 1] }, /whole number as the stride/],
  [{ ...transposed, strides: [2, 1] }, /that agree/],
  [{ ...transposed, offset: "0" }, /offset: expected a whole number/],
  [{ data: six, shape: [2, 2] }, /4 elements for the shape/],
  [{ data: six, shape: [3, 2], order: "K" }, /order: expected "row-major"/],
  [{ data: [1, 2.5], shape: [1, 1], offset: 1 }, /data\[1\]: expected i32/],
  [{ data: six, width: 3, height: 2 }, /2 dimensions, but got an image/],
])("a wrong view is refused: %#", async (view, message) => {
  await expect(read(matrix, view)).rejects.toThrow(ArgumentError);
  await expect(read(matrix, view)).rejects.toThrow(message);
});

test("an image must have four bytes a pixel", async () => {
  await expect(read(picture, { data: new Uint8Array(6), width: 2, height: 1 })).rejects.toThrow(/8 elements/);
});

test("an array whose buffer has shrunk is not taken for an empty one", async () => {
  const buffer = new ArrayBuffer(8, { maxByteLength: 8 });
  const floats = new Float32Array(buffer, 0, 2);
  buffer.resize(4);
  await expect(read(array(f32), floats)).rejects.toThrow(/has shrunk/);
});

describe("as a destination", async () => {
  const kept = await reference.newArray(matrix, { data: six, shape: [3, 2] });

  test("a packed view is written at its offset", async () => {
    const data = new Int32Array(10);
    await kept.values(ndarray(data, [5, 2]).lo(1, 0).hi(3, 2));
    expect([...data]).toEqual([0, 0, 1, 2, 3, 4, 5, 6, 0, 0]);
  });

  test("any other is refused, and left as it was", async () => {
    const data = new Int32Array(6);
    await expect(kept.values({ ...transposed, data })).rejects.toThrow(/row-major.*strides \[1, 3\]/);
    expect(data).toEqual(new Int32Array(6));
  });
});
