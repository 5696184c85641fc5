/* eslint-disable @typescript-eslint/no-explicit-any -- these are the mistakes of untyped code */
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterEach, describe, expect, test, vi } from "vitest";
import { TraceError } from "../../src/errors.js";
import * as typed from "./support.js";

const {
  add,
  array,
  arrayOf,
  assert,
  cond,
  constant,
  entry,
  f32,
  i32,
  i64,
  iota,
  loop,
  loopWhile,
  max,
  ragged,
  randomUniform,
  replicate,
  run,
  select,
  u8,
  unzip,
  zip,
} = typed as any;

const lines = readFileSync(fileURLToPath(import.meta.url), "utf8").split("\n");
const lineOf = (message: string) => lines[Number(/misuse\.test\.ts:(\d+)\)$/.exec(message)?.[1]) - 1] ?? "";

function failure(attempt: () => unknown): string {
  try {
    attempt();
  } catch (error) {
    expect(error).toBeInstanceOf(TraceError);
    return (error as Error).message;
  }
  throw new Error("Nothing was thrown.");
}

function escaped(xs: any): any {
  let kept;
  xs.map((x: any) => (kept = x));
  return kept;
}

const one = entry("one", [i32], (n: any) => n);

// Each error must name the line that holds its case, which is known by its words.
// prettier-ignore
test.each<[string, (xs: any, x: any, n: any) => unknown]>([
  ["convert it with f32(…)", (_, x, n) => x.add(n)],
  ["is 1.5, which does not fit i32", () => i32(1.5)],
  ["is 256, which does not fit u8", (_, x) => u8(x).add(256)],
  ["a bigint, if past 2^53 - 1", () => i64(2 ** 60)],
  ["must be f32, but is undefined", (_, x) => x.add()],
  ["must be f32, but is true", (_, x) => x.add(true)],
  ["`sqrt` is not defined on i32", (_, x, n) => n.sqrt()],
  ["`add` is not defined on bool", (_, x) => x.gt(0).add(1)],
  ["nothing gives it a type", (xs) => xs.map(() => 1)],
  ["as in f32(2) or i32(2)", (_, x) => select(x.gt(0), 1, 2)],
  ["The start of `loop` holds the literal 0", () => loop(3, [0], (s: any) => s)],
  ["like the other, must be f32, but is i32", (_, x, n) => cond(x.gt(0), () => x, () => n)],
  ["must be { x: f32 }, but is an object { x, n }", (_, x, n) => select(x.gt(0), { x }, { x, n })],
  ["like its start, at [1].n, must be i32", (_, x, n) => loop(3, [x, { n }], () => [x, { n: x }])],
  ["must be a traced bool", (_, x) => loopWhile(x, (s: any) => s === x, (s: any) => s)],
  ["must be bool, but is f32", (xs) => xs.filter((x: any) => x)],
  ["outside the callback or entry that made it", (xs) => escaped(xs).add(1)],
  ["pass it to the entry as an argument", (_, x) => entry("inner", [], () => x)],
  ["is async", (xs) => xs.map(async (x: any) => x.add(await 1))],
  ["returned nothing", (xs) => xs.map(() => {})],
  ["must be a function", (xs) => xs.map(1)],
  ["x.add(1) for x + 1", (_, x) => x + 1],
  ["x.gt(0) for x > 0", (xs) => xs.length > 0],
  ["for Math.sqrt(x)", (xs) => xs.map((x: any) => Math.sqrt(x))],
  ["operators cannot use a traced array", (xs) => xs * 2],
  ["Use xs.get(0)", (xs) => xs[0]],
  ["xs.with(1, x)", (xs, x) => (xs[1] = x)],
  ["has no `push`", (xs, x) => xs.push(x)],
  ["`for…of`", (xs) => { for (const x of xs) void x; }],
  ["spreading and destructuring", (xs) => [...xs.mapRagged(() => xs)]],
  ["gives 2 in place of 1", (xs) => xs.reduce(add, 1)],
  ["given to `scan` is not neutral", (xs) => xs.scan(add, f32(1).neg())],
  ["given to `reduceByIndex` is not neutral", (xs) => xs.reduceByIndex(add, 3, iota(1), xs)],
  ["gives 10 in place of 5", (xs) => zip(xs, xs).reduce(([a, b]: any, [c, d]: any) => [a.add(c), b.add(d)], [0, 5])],
  ["gives 14 in place of 7", (xs) => arrayOf(xs).reduce((a: any, b: any) => a.map((x: any, i: any) => x.add(b.get(i))), xs.map(() => f32(7)))],
  ["fails a check", () => iota(3).reduce((a: any, b: any) => a.div(b), 0, { associative: true })],
  ["The neutral element of `reduce` must be f32", (xs) => xs.reduce(add)],
  ["{ exclusive: true or false }", (xs) => xs.scan(add, 0, { inclusive: false })],
  ["write the operator out", (xs) => arrayOf(xs).reduce(add, xs)],
  ["`sum` must be numbers, but are [f32, f32]", (xs) => zip(xs, xs).sum()],
  ["The keys of `sortBy` must be numbers", (xs) => xs.sortBy((x: any) => x.isNaN())],
  ["takes no comparator", (xs) => xs.sort(add)],
  ["`max` takes one argument, but was given 2", (_, x) => x.max(1, 9)],
  ["`max` takes two arguments, but was given 3", (_, x) => max(x, x, x)],
  ["`max` takes no arguments, but was given 1", (xs) => xs.max(0)],
  ["Use a.ne(b)", (_, x) => x.gt(0).xor(x.gt(1))],
  ["A ragged array has no `filter`", (xs) => xs.mapRagged(() => xs).filter(add)],
  ["needs an array of arrays", (xs) => xs.transpose()],
  ["must be array(i32), but is array(f32)", (xs) => xs.scatter(xs, xs)],
  ["The index of `get` must be i32, but is f32", (xs, x) => xs.get(x)],
  ["Argument 2 of `zip` must be a traced array", (xs) => zip(xs, [1, 2])],
  ["embed it with `constant`", () => replicate(2, new Float32Array(2))],
  ["needs an array of tuples or records", (xs) => unzip(xs)],
  ["at least one scalar", (xs) => xs.map(() => [])],
  ["empty tuples or records", () => array({})],
  ["A dimension must be", () => array(f32, -1)],
  ["Expected a type", () => entry("bad", ["f32"], () => [])],
  ["has ragged(f32) inside another array", () => entry("bad", [array(ragged(f32))], () => [])],
  ["has ragged(i32) inside another array", () => entry("bad", [], () => replicate(2, iota(2).mapRagged(iota)))],
  ["The data of `constant`", () => constant(array(u8), [300])],
  ["must be a string", (_, x) => assert(x.gt(0), x, x)],
  ["takes (i32), but got 2 arguments", (_, x, n) => one(n, n)],
  ['Argument 1 of entry "one" must be i32', (_, x) => one(x)],
  ["The seed of a random number", (_, x, n) => randomUniform(x, n)],
])("%s", (words, body) => {
  const message = failure(() => entry("misuse", [array(f32), f32, i32], body));
  expect(message).toContain(words);
  expect(lineOf(message)).toContain(words);
});

test("outside an entry, errors say where to go", () => {
  expect(failure(() => iota(3))).toContain("Move it into the body of an `entry`");
  expect(failure(() => one(3))).toContain("ctx.run");
});

test("a caught error leaves the trace usable", () => {
  const program = entry("recovers", [array(f32)], (xs: any) => {
    failure(() => xs.map((x: any) => xs.map(() => x + 1)));
    return xs.sum();
  });
  expect(run(program, [1, 2])).toBe(3);
});

test("neutral elements that are, or that cannot be judged, pass", () => {
  const program = entry("neutral", [array(f32), f32], (xs: any, x: any) => [
    xs.reduce(max, NaN),
    xs.reduce(add, -0),
    xs.reduce(add, x),
  ]);
  expect(run(program, [1, 2], 0)).toEqual([NaN, 3, 3]);
});

test("the library's statements carry the user's line", () => {
  const program = entry("sorted", [array(f32)], (xs: any) => xs.sort());
  const sites = (["bucket", "tabulate", "reduce"] as const).flatMap((kind) =>
    typed.statementsOf(program, kind),
  );
  expect(new Set(sites.map(({ site }) => lineOf(`${site})`).includes("xs.sort()")))).toEqual(new Set([true]));
});

test("the line is found in a bundle that holds both the library and the program", async () => {
  const contents = `import { entry, f32 } from "./support.js"; entry("e", [f32], (x) => x.add("mistake"));`;
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const [{ text }] = (
    await build({ stdin, bundle: true, write: false, minifyIdentifiers: true, target: "es2020" })
  ).outputFiles;
  const line = text.split("\n").findIndex((source) => source.includes('"mistake"')) + 1;
  expect(() => runInNewContext(text, {}, "bundle.js")).toThrow(`(at bundle.js:${line})`);
});

describe("a comparison that nothing consumes", () => {
  afterEach(() => void vi.restoreAllMocks());

  function warnings(body: (x: any) => unknown): string[] {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    for (const name of ["first", "second"]) entry(name, [f32], body);
    return warn.mock.calls.map(([text]) => text);
  }

  test.each<[string, (x: any) => unknown]>([
    ["in a condition", (x) => (x.gt(0) ? x : x.neg())],
    ["before &&", (x) => x.lt(1) && x.gt(0)],
    ["after and", (x) => (x.lt(1).and(x.gt(0)) ? x : x.neg())],
    ["from some", (x) => (arrayOf(x).some((y: any) => y.isNaN()) ? x : x.neg())],
  ])("warns once: %s", (words, body) => {
    const [warning, ...others] = warnings(body);
    expect(others).toEqual([]);
    expect(warning).toMatch(/`cond`, `select`, `and`/);
    expect(lineOf(warning)).toContain(words);
  });

  test("those that are consumed do not warn", () => {
    const body = (x: any) => [
      x.gt(0),
      i32(x.eq(1)),
      select(x.lt(1).not(), x, 0),
      arrayOf(x, 1).sort().argmin(),
    ];
    expect(warnings(body)).toEqual([]);
  });
});
