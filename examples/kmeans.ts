// Groups the zip codes of the contiguous United States into regions by k-means, and plots them.
// Data: GeoNames postal codes (geonames.org, CC BY 4.0), by way of vega-datasets.

import assert from "node:assert/strict";
import { array, bool, entry, f32, i32, loopWhile, newContext, replicate, tabulate, zip } from "kenaz";
import type { Arr, F32, I32 } from "kenaz";
import { csvRows, save } from "./files.js";

interface Point {
  readonly x: F32;
  readonly y: F32;
}

const square = (x: F32): F32 => x.mul(x);
const nearest = (centres: Arr<Point>, p: Point): I32 =>
  centres.map((c) => square(c.x.sub(p.x)).add(square(c.y.sub(p.y)))).argmin();

function means(k: I32, points: Arr<Point>, owner: Arr<I32>): Arr<Point> {
  const nothing = { x: f32(0), y: f32(0), count: f32(0) };
  const sums = replicate(k, nothing).reduceByIndex(
    (a, b) => ({ x: a.x.add(b.x), y: a.y.add(b.y), count: a.count.add(b.count) }),
    nothing,
    owner,
    points.map(({ x, y }) => ({ x, y, count: f32(1) })),
  );
  return sums.map(({ x, y, count }) => ({ x: x.div(count.max(1)), y: y.div(count.max(1)) }));
}

const kmeans = entry("kmeans", [i32, array({ x: f32, y: f32 })], (k, points) => {
  const spread = tabulate(k, (c) => points.get(c.mul(points.length.div(k))));
  const start = { owner: points.map((p) => nearest(spread, p)), moved: bool(true), rounds: i32(0) };
  const { owner, rounds } = loopWhile(
    start,
    ({ moved, rounds }) => moved.and(rounds.lt(500)),
    ({ owner, rounds }) => {
      const centres = means(k, points, owner);
      const next = points.map((p) => nearest(centres, p));
      return { owner: next, moved: zip(owner, next).some(([a, b]) => a.ne(b)), rounds: rounds.add(1) };
    },
  );
  return { centres: means(k, points, owner), owner, rounds };
});

// Degrees from the middle of the country. There, one of longitude is 0.78 of one of latitude.
const points = csvRows("zipcodes.csv")
  .map(([, latitude, longitude]) => ({ x: 0.78 * (Number(longitude) + 96), y: 37 - Number(latitude) }))
  .filter(({ x, y }) => Math.abs(x) < 23 && Math.abs(y) < 13);

const K = 12;
const ctx = newContext();
const { centres, owner, rounds } = await ctx.run(kmeans, K, points);
await ctx.free();
console.log(`${points.length} zip codes settled into ${K} regions in ${rounds} rounds.`);

const regions = Array.from({ length: K }, (_, c) => points.filter((_, i) => owner[i] === c));
const dots = regions.map((region, c) => {
  const path = region.map(({ x, y }) => `M${x.toFixed(2)} ${y.toFixed(2)}h0`).join("");
  return `<path d="${path}" stroke="hsl(${c * 150} 65% ${c % 2 ? 35 : 55}%)"/>`;
});
const marks = regions.map(
  (_, c) => `<circle cx="${centres.x[c]}" cy="${centres.y[c]}" r="0.3" stroke="white"/>`,
);
const credit = `<text x="-23" y="13" font-size="0.6" font-family="sans-serif">Data: GeoNames, CC BY 4.0</text>`;
const frame = `xmlns="http://www.w3.org/2000/svg" viewBox="-24 -14 48 28" stroke-width="0.12" stroke-linecap="round"`;
save("kmeans.svg", `<svg ${frame}>${[...dots, ...marks, credit].join("\n")}</svg>\n`);

// Checked against the definition: each centre is its region's mean, and no point has a nearer centre.
const distance = (c: number, x: number, y: number): number => Math.hypot(centres.x[c] - x, centres.y[c] - y);
regions.forEach((region, c) => {
  const mean = (axis: "x" | "y"): number => region.reduce((sum, p) => sum + p[axis], 0) / region.length;
  assert.ok(distance(c, mean("x"), mean("y")) < 1e-3);
  for (const { x, y } of region)
    assert.ok(regions.every((_, other) => distance(c, x, y) < distance(other, x, y) + 1e-3));
});
console.log("The result agrees with the definition of k-means.");
