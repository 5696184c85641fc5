import fc from "fast-check";
import { expect, test } from "vitest";
import { List } from "../../src/reference/list.js";
import type { OperatorUse } from "../../src/reference/index.js";
import {
  add,
  array,
  bool,
  entry,
  f32,
  i32,
  iota,
  loop,
  range,
  replicate,
  run,
  runRaw,
  select,
  tabulate,
  zip,
} from "../lang/support.js";

test("float sums and scans are not one long chain", () => {
  const n = 2 ** 20;
  const program = entry("sums", [array(f32)], (xs) => [xs.sum(), xs.scan(add, 0).get(n - 1)]);
  // One chain of these additions is off by 1%.
  for (const total of run(program, new Float32Array(n).fill(0.1)) as number[]) {
    expect(Math.abs(total / (n * Math.fround(0.1)) - 1)).toBeLessThan(1e-4);
  }
});

test("regrouping keeps the order of the elements", () => {
  const program = entry("intervals", [i32], (n) => {
    const steps = tabulate(n, (i) => ({ from: f32(i), to: f32(i.add(1)), empty: bool(false) }));
    type Step = ReturnType<typeof steps.get>;
    const join = (a: Step, b: Step) =>
      select(a.empty, b, select(b.empty, a, { ...a, to: select(a.to.eq(b.from), b.to, -1) }));
    const none = { from: 0, to: 0, empty: true };
    return [
      steps.reduce(join, none).to,
      steps.scan(join, none).map((x) => x.to),
      steps.scan(join, none, { exclusive: true }).map((x) => x.to),
    ];
  });
  expect(run(program, 5000)).toEqual([5000, range(5001).slice(1), range(5000)]);
});

test("every version of an updated array keeps its own contents", () => {
  const updates = fc.array(fc.tuple(fc.nat(3), fc.nat(), fc.nat(799)), { maxLength: 200, size: "max" });
  const property = fc.property(updates, (steps) => {
    const [lists, models] = [[new List(new Int32Array(800))], [new Int32Array(800)]];
    steps.forEach(([kind, pick, index], k) => {
      const from = kind === 0 && pick % 8 === 0 ? pick % lists.length : lists.length - 1;
      lists.push(lists[from].with(index, k + 1));
      models.push(models[from].with(index, k + 1));
      expect(lists[pick % lists.length].at(index)).toBe(models[pick % lists.length][index]);
    });
    expect(lists.map((list) => String(list.items()))).toEqual(models.map(String));
  });
  fc.assert(property, { numRuns: 20 });
});

test("swaps in a loop copy the array only a few times", () => {
  const n = 16_000;
  let copies = 0;
  class Counted extends Int32Array {
    override slice() {
      copies++;
      return super.slice();
    }
  }
  let list = new List(Counted.from(range(n)));
  for (let i = 0; i < n / 2; i++) list = list.with(i, list.at(n - 1 - i)).with(n - 1 - i, list.at(i));
  expect(copies).toBeLessThanOrEqual(17);
  expect(Array.from(list.items())).toEqual(range(n).reverse());
});

test("200,000 updates in a loop", () => {
  const program = entry("count", [i32], (n) =>
    loop(n.sub(1), replicate(n, i32(0)), (xs, i) => xs.with(i.add(1), xs.get(i).add(1))).get(n.sub(1)),
  );
  expect(run(program, 200_001)).toBe(200_000);
});

test("arguments are not changed, and results are memory of their own", () => {
  const data = Int32Array.from(range(100));
  const program = entry("update", [array(i32)], (xs) => [
    xs,
    xs,
    loop(100, xs, (ys, i) => ys.with(i, 0)),
    xs.scatter(iota(1), replicate(1, i32(9))),
  ]);
  const results = runRaw(program, [data]) as Int32Array[];
  expect(Array.from(data)).toEqual(range(100));
  expect(results[0]).toEqual(data);
  expect(new Set([data, ...results].map((each) => each.buffer)).size).toBe(5);
});

test("bools compare alike in short and long arrays", () => {
  const program = entry("bools", [array(bool)], (xs) =>
    zip(
      xs,
      xs.map((x) => x),
    ).every(([a, b]) => a.eq(b).and(a.eq(true))),
  );
  expect([3, 300].map((n) => run(program, new Uint8Array(n).fill(1)))).toEqual([true, true]);
});

test("an observer sees each operator with its elements, and may apply it", () => {
  const program = entry("observed", [array(i32, "h", "w"), array(i32)], (m, bins) => [
    m.reduce((a, b) => zip(a, b).map(([x, y]) => x.add(y)), replicate(2, i32(0))),
    iota(2).reduceByIndex(add, 0, bins, bins),
  ]);
  const seen: unknown[] = [];
  const onOperator = ({ kind, commutative, neutral, length, element, apply, site }: OperatorUse) => {
    expect(site).toContain("interpreter.test.ts");
    seen.push([kind, commutative, neutral, range(length).map(element), apply(element(0), element(0))]);
  };
  const args = [
    [
      [1, 2],
      [3, 4],
    ],
    [5, 1, -1],
  ];
  expect(runRaw(program, args, { onOperator })).toEqual(runRaw(program, args));
  expect(seen).toEqual([
    ["reduce", false, [[0, 0]], [[[1, 2]], [[3, 4]]], [[2, 4]]],
    ["reduceByIndex", true, [0], [[1]], [2]],
  ]);
});
