// Blur, edges and histogram equalisation, from a PNG to PNGs. Usage: npx tsx examples/image.ts [picture.png]
// The default picture is the icon of GIMP (gimp.org), by way of vega-datasets.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { add, array, entry, i32, i64, newContext, replicate, u8, type Arr, type I32 } from "kenaz";
import { PNG } from "pngjs";
import { dataset, save } from "./files.js";

type Image = Arr<Arr<I32>>;

const GAUSS = [1, 2, 1, 2, 4, 2, 1, 2, 1];
const ACROSS = [-1, 0, 1, -2, 0, 2, -1, 0, 1];
const DOWN = [-1, -2, -1, 0, 0, 0, 1, 2, 1];

/** The weighted sum of a pixel's 3 × 3 neighbourhood. `weights` is a JavaScript array, so its loop unrolls. */
function around(image: Image, y: I32, x: I32, weights: number[]): I32 {
  const terms = weights.map((weight, k) => {
    const row = image.get(y.add(Math.floor(k / 3) - 1).clamp(0, image.length.sub(1)));
    return row.get(x.add((k % 3) - 1).clamp(0, row.length.sub(1))).mul(weight);
  });
  return terms.reduce(add);
}

const mapPixels = <R extends object>(image: Image, f: (value: I32, y: I32, x: I32) => R): Arr<Arr<R>> =>
  image.map((row, y) => row.map((value, x) => f(value, y, x)));

const enhance = entry("enhance", [array(u8, "height", "width", 4)], (rgba) => {
  const grey = rgba.map((row) =>
    row.map((pixel) => {
      const [r, g, b, alpha] = [0, 1, 2, 3].map((channel) => i32(pixel.get(channel)));
      return r.mul(77).add(g.mul(150)).add(b.mul(29)).mul(alpha).shr(16);
    }),
  );
  const blurred = mapPixels(grey, (_, y, x) => around(grey, y, x, GAUSS).shr(4));
  const edges = mapPixels(blurred, (_, y, x) =>
    around(blurred, y, x, ACROSS)
      .abs()
      .add(around(blurred, y, x, DOWN).abs())
      .min(255),
  );
  const levels = blurred.flat();
  const ones = levels.map(() => i32(1));
  const atMost = replicate(256, i32(0)).reduceByIndex(add, 0, levels, ones).scan(add, 0);
  const darkest = atMost.get(levels.min());
  const range = i64(levels.length.sub(darkest).max(1));
  const table = atMost.map((count) => u8(i64(count.sub(darkest)).mul(255).div(range)));
  return {
    edges: mapPixels(edges, (value) => u8(value)),
    equalised: mapPixels(blurred, (value) => table.get(value)),
  };
});

const { width, height, data } = PNG.sync.read(
  process.argv[2] ? readFileSync(process.argv[2]) : dataset("gimp.png"),
);
const ctx = newContext();
const result = await ctx.run(enhance, { data, shape: [height, width, 4] });
await ctx.free();

for (const [name, image] of Object.entries(result)) {
  const png = Object.assign(new PNG({ width, height }), { data: Buffer.from(image.data) });
  save(`${name}.png`, PNG.sync.write(png, { colorType: 0, inputColorType: 0, inputHasAlpha: false }));
}

// The same in plain JavaScript.
const clamp = (i: number, size: number): number => Math.min(Math.max(i, 0), size - 1);
const weigh = (image: Int32Array, at: number, weights: number[]): number =>
  weights.reduce((sum, weight, k) => {
    const y = clamp(Math.floor(at / width) + Math.floor(k / 3) - 1, height);
    return sum + weight * image[y * width + clamp((at % width) + (k % 3) - 1, width)];
  }, 0);
const grey = Int32Array.from({ length: width * height }, (_, at) => {
  const [r, g, b, alpha] = data.subarray(4 * at, 4 * at + 4);
  return ((77 * r + 150 * g + 29 * b) * alpha) >> 16;
});
const blurred = grey.map((_, at) => weigh(grey, at, GAUSS) >> 4);
const strength = (at: number): number =>
  Math.abs(weigh(blurred, at, ACROSS)) + Math.abs(weigh(blurred, at, DOWN));
const rank = new Map([...blurred.toSorted()].map((value, at) => [value, at + 1]));
const lowest = Math.min(...rank.values());
assert.deepEqual(
  result.edges.data,
  Uint8Array.from(blurred, (_, at) => Math.min(strength(at), 255)),
);
assert.deepEqual(
  result.equalised.data,
  Uint8Array.from(blurred, (value) => (255 * (rank.get(value)! - lowest)) / (blurred.length - lowest)),
);
console.log("The result agrees with plain JavaScript.");
