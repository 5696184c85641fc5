// When in the day do flights run late? A filter, three statistics, a histogram and a running total in one entry.
// Data: 200,000 flights from the U.S. Bureau of Transportation Statistics, by way of vega-datasets.

import assert from "node:assert/strict";
import { add, array, entry, f32, i32, newConfig, newContext, replicate } from "kenaz";
import { dataset } from "./files.js";

const LATE = 15;
const Flights = array({ delay: i32, time: f32 });

const lateFlights = entry("lateFlights", [Flights], (flights) => {
  const late = flights.filter(({ delay }) => delay.gt(LATE));
  const delays = late.map(({ delay }) => delay);
  const hours = late.map(({ time }) => i32(time));
  const ones = late.map(() => i32(1));
  const byHour = replicate(24, i32(0)).reduceByIndex(add, 0, hours, ones);
  return {
    count: late.length,
    minutes: delays.sum(),
    worst: delays.max(),
    byHour,
    soFar: byHour.scan(add, 0),
  };
});

function plainLateFlights(delay: Int32Array, time: Float32Array) {
  const byHour = new Int32Array(24);
  let [count, minutes, worst] = [0, 0, 0];
  for (let i = 0; i < delay.length; i++) {
    if (delay[i] <= LATE) continue;
    count++;
    minutes += delay[i];
    worst = Math.max(worst, delay[i]);
    byHour[Math.trunc(time[i])]++;
  }
  let total = 0;
  return { count, minutes, worst, byHour, soFar: byHour.map((n) => (total += n)) };
}

async function medianMs(job: () => unknown): Promise<string> {
  const times: number[] = [];
  for (const end = performance.now() + 400; times.length < 5 || performance.now() < end;) {
    const start = performance.now();
    await job();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[times.length >> 1].toFixed(2);
}

const rows: { delay: number; time: number }[] = JSON.parse(dataset("flights-200k.json").toString());
const delay = Int32Array.from(rows, (row) => row.delay);
const time = Float32Array.from(rows, (row) => row.time);

// The cpu backend needs no driver. KENAZ_BACKEND names another, or "auto" for the best device.
const ctx = newContext(newConfig({ backend: process.env.KENAZ_BACKEND ? "auto" : "cpu" }));
const flights = await ctx.newArray(Flights, { delay, time });
const result = await ctx.run(lateFlights, flights);
const { launches } = await ctx.report();
const { backend, device } = await ctx.info();

const { count, minutes, worst, byHour, soFar } = result;
console.log(`${count} of ${rows.length} flights were over ${LATE} minutes late:`);
console.log(`by ${(minutes / count).toFixed(1)} minutes on average, and ${worst} at worst.\n`);
console.log("hour   late  so far");
byHour.forEach((n, hour) => {
  const bar = "█".repeat(Math.round((40 * n) / Math.max(...byHour)));
  console.log(
    `${String(hour).padStart(4)} ${String(n).padStart(6)} ${String(soFar[hour]).padStart(7)}  ${bar}`,
  );
});

console.log(`\nDevice:           ${device} (backend ${backend})`);
console.log(`Kernels:          ${launches}`);
console.log(
  `kenaz:            ${await medianMs(() => ctx.run(lateFlights, flights))} ms, the data on the device`,
);
console.log(`Plain JavaScript: ${await medianMs(() => plainLateFlights(delay, time))} ms`);
await ctx.free();

assert.deepEqual(result, plainLateFlights(delay, time));
console.log("The result agrees with plain JavaScript.");
