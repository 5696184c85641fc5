// Every simple loop, for every count from 0 to 300: in vectors, in their remainders, and in one thread.

import { expect, test } from "vitest";
import { array, entry, i32 } from "kenaz";
import { distinctBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { onEachBackend } from "../support/harness.js";
import { LOOPS } from "./programs/loops.js";

const loops = Object.entries(LOOPS);
const counts = range(301);
const ofEach = entry("ofEach", [array(i32)], (ns) =>
  // Slices of different lengths keep the maps from fusing, so each loop is a kernel by itself.
  loops.map(([, [traced]], k) => ns.slice(k).map((n) => traced(n))),
);
const ofOne = entry("ofOne", [i32], (n) => loops.map(([, [traced]]) => traced(n)));

onEachBackend(({ fresh }) => {
  test("loops in a map", async () => {
    const ctx = fresh();
    const padding = loops.map(() => 0);
    for (const ns of [counts, ...range(101).map((k) => counts.slice(3 * k, 3 * k + 3))]) {
      const given = [...padding, ...ns];
      const results = await ctx.run(ofEach, given);
      loops.forEach(([name, [, plain]], k) =>
        expect([...results[k]], name).toEqual(given.slice(k).map((n) => plain(n))),
      );
    }
  });

  test("loops by themselves", async () => {
    const ctx = fresh();
    for (const n of counts)
      expect(await ctx.run(ofOne, n), `${n}`).toEqual(loops.map(([, [, plain]]) => plain(n)));
  });
}, distinctBackends);
