// A short, seeded run of the cost oracle, and tests of its two meters and its verdicts.

import { describe, expect, test } from "vitest";
import { backends, compiledBackends } from "../support/backends.js";
import { range } from "../support/data.js";
import { Campaign } from "./campaign.js";
import { generateCostCase } from "./cost/case.js";
import { checkCost } from "./cost/check.js";
import { CountingContext } from "./cost/compiled.js";
import { grows, isExcessive, type Costs } from "./cost/measures.js";
import { plainCosts } from "./cost/plain.js";
import { traceSource } from "./source.js";
import { code } from "./syntax.js";
import { I32 } from "./types.js";

const ofSize = (body: string) => traceSource(`entry("sized", [i32], (n) => ${body})`).entry;

/** The power of the size by which a cost grows. */
async function degreeOf(cost: (n: never) => number | Promise<number>): Promise<number> {
  const small = await cost(200 as never);
  return Math.round(Math.log2((await cost(800 as never)) / small) / 2);
}

test.each([
  ["an update in place", 1, "loop(n, iota(n), (xs, i) => xs.with(i, xs.get(0)))"],
  [
    "an update of an array that is needed later",
    2,
    "loop(n, iota(n), (xs, i) => xs.with(i, 0).with(0, xs.get(i)))",
  ],
  ["a choice between arrays", 1, "((ys) => loop(n, ys, (xs, i) => select(i.lt(9), xs, ys)))(iota(n))"],
  ["a named row", 1, "((m) => tabulate(n, (i) => m.get(i.and(1)).get(i)))(replicate(2, iota(n)))"],
  ["a changed row", 2, "((m) => tabulate(n, (i) => m.get(0).with(i, 0).get(1)))(replicate(2, iota(n)))"],
  ["a sum for each element", 2, "tabulate(n, (i) => iota(i).sum())"],
])("read plainly, %s has degree %i", async (_, degree, body) => {
  const entry = ofSize(body);
  expect(await degreeOf((n) => plainCosts(entry, [n], 1, Infinity).operations)).toBe(degree);
});

test("a ratio fails only if it keeps growing", () => {
  const costs = (operations: number): Costs => ({ operations, memory: 0, launches: 0, code: 0 });
  const fails = (compiled: (n: number) => number): boolean => {
    const samples = [1, 4, 8].map((size) => ({
      size,
      plain: costs(1e6 * size),
      compiled: costs(1e7 * compiled(size)),
    }));
    return grows(samples, "operations") && isExcessive(samples, "operations");
  };
  expect(fails((n) => n * n)).toBe(true);
  expect(fails((n) => 100 * n)).toBe(false);
  expect(fails((n) => n * Math.log2(100 * n))).toBe(false);
  expect(fails((n) => (n > 1 ? 50 * n : n))).toBe(false);
  expect(fails((n) => Math.max(1, 4 * n - 11))).toBe(false);
});

describe.each(compiledBackends)("$name", (backend) => {
  test("the device counts the operations of its kernels", async () => {
    const entry = ofSize("tabulate(n, (i) => loop(n, i, (x, j) => x.mul(x).xor(j)))");
    const ctx = new CountingContext(backend);
    const degree = await degreeOf(async (n) => (await ctx.costs(entry, [n], false)).operations);
    await ctx.free();
    expect(degree).toBe(2);
  });
});

describe.each(backends.filter(({ name }) => name === "cpu"))("$name", (backend) => {
  test("launches that outgrow the data are seen, and excused by `explain`", async () => {
    const subject = range(9)
      .map((seed) => generateCostCase(seed, { f64: true }))
      .find(({ program }) => program.steps)!;
    const body = code(
      I32,
    )`loop(n, iota(9), (xs, i) => iota(i.and(7).add(xs.sum().and(7))).scan(add, 0)).sum()`;
    const program = { ...subject.program, body };
    expect(await checkCost({ ...subject, program, grows: ["n"] }, backend)).toEqual({
      quality: "at a named limit",
    });
  });

  test("random programs keep the cost promise", async () => {
    const printed: string[] = [];
    const campaign = await new Campaign({
      venue: { backend: backend.name },
      cost: true,
      seed: 1,
      runs: 30,
      jobs: 1,
      timeoutSeconds: 60,
      shrinkSeconds: 10,
      shown: 1,
      keepGoing: false,
      print: (text) => printed.push(text),
    }).run();
    expect([...campaign.failures.keys()], printed.join("\n")).toEqual([]);
    expect(campaign.qualities.get("in proportion")).toBeGreaterThan(24);
  });
});
