// Apache Arrow columns as input. An array of records is held as columns, as Arrow's are, so no rows are built.
// Data: 200,000 flights from the U.S. Bureau of Transportation Statistics, by way of vega-datasets.

import assert from "node:assert/strict";
import { tableFromIPC, type Int16 } from "apache-arrow";
import { array, entry, i16, i32, newContext, replicate } from "kenaz";
import { dataset } from "./files.js";

const [BANDS, MILES] = [6, 500];

const delayByDistance = entry("delayByDistance", [array({ delay: i16, distance: i16 })], (flights) => {
  const none = { flights: i32(0), minutes: i32(0) };
  return replicate(BANDS, none).reduceByIndex(
    (a, b) => ({ flights: a.flights.add(b.flights), minutes: a.minutes.add(b.minutes) }),
    none,
    flights.map(({ distance }) =>
      i32(distance)
        .div(MILES)
        .min(BANDS - 1),
    ),
    flights.map(({ delay }) => ({ flights: i32(1), minutes: i32(delay) })),
  );
});

const table = tableFromIPC<{ delay: Int16; distance: Int16 }>(dataset("flights-200k.arrow"));

/** `toArray` gives a view of Arrow's own memory. It ignores nulls, so a column that has some needs a mask. */
function column(name: "delay" | "distance"): Int16Array {
  const vector = table.getChild(name)!;
  assert.equal(vector.nullCount, 0);
  return vector.toArray();
}

const ctx = newContext();
const bands = await ctx.run(delayByDistance, { delay: column("delay"), distance: column("distance") });
await ctx.free();

bands.flights.forEach((count, band) => {
  const mean = (bands.minutes[band] / count).toFixed(1);
  console.log(
    `From ${String(band * MILES).padStart(4)} miles: ${count} flights, ${mean} minutes late on average`,
  );
});

const expected = { flights: new Int32Array(BANDS), minutes: new Int32Array(BANDS) };
for (const { delay, distance } of table) {
  const band = Math.min(Math.floor(distance / MILES), BANDS - 1);
  expected.flights[band]++;
  expected.minutes[band] += delay;
}
assert.deepEqual(bands, expected);
console.log("The result agrees with a loop over Arrow's rows.");
