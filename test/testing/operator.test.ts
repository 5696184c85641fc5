import fc from "fast-check";
import { expect, test } from "vitest";
import { add, array, bool, f32, f64, i32, max, mul, ragged, replicate, u64, type Arr, type I32 } from "kenaz";
import { checkOperator } from "kenaz/testing";
import { addRows, compose } from "../suite/programs/operators.js";

const seed = 1;

test("lawful operators pass", async () => {
  const many = { seed, numRuns: 1000, commutative: true };
  await expect(
    Promise.all([
      checkOperator(f32, add, 0, many),
      checkOperator(f64, mul, 1, many),
      checkOperator(f32, max, -Infinity, many),
      checkOperator(u64, add, 0n, many),
      checkOperator(bool, (a, b) => a.or(b), false, many),
      checkOperator([i32, i32], compose, [0, 0], { seed }),
      checkOperator(array(i32, 2), addRows, [0, 0], { seed }),
      checkOperator(array(i32), addRows, (row: Arr<I32>) => replicate(row.length, i32(0)), { seed }),
    ]),
  ).resolves.toHaveLength(8);
});

test("an operator that is not associative fails, with the smallest operands and the seed", async () => {
  const failure = checkOperator(i32, (a, b) => a.sub(b), 0, { seed });
  await expect(failure).rejects.toThrow(
    "The operator is not associative: op(op(a, b), c) is -1, but op(a, op(b, c)) is 1, for a = 0, b = 0, c = 1.",
  );
  await expect(failure).rejects.toThrow("{ seed: 1 }");
});

test("the mean of two floats is not taken for a rounding error", async () => {
  await expect(checkOperator(f32, (a, b) => a.add(b).div(2), 0, { seed })).rejects.toThrow(
    /not (associative|neutral)/,
  );
});

test("a neutral element must be neutral, on both sides", async () => {
  await expect(checkOperator(i32, max, 0, { seed })).rejects.toThrow("op(neutral, a) is 0, but a is -1");
  await expect(checkOperator(i32, (_, b) => b, 0, { seed })).rejects.toThrow(
    "op(a, neutral) is 0, but a is 1",
  );
  await expect(checkOperator(i32, add, 1, { seed })).rejects.toThrow("not neutral");
});

test("commuting is checked only on request", async () => {
  await expect(checkOperator([i32, i32], compose, [0, 0], { seed, commutative: true })).rejects.toThrow(
    "not commutative",
  );
});

test("records and rows are shown as such", async () => {
  const failure = checkOperator(
    { best: i32, row: array(i32, 1) },
    (a, b) => ({ best: a.best.max(b.best), row: addRows(a.row, b.row) }),
    { best: 0, row: [0] },
    { seed },
  );
  await expect(failure).rejects.toThrow("a = { best: -1, row: [0] }");
});

test("laws may be checked on some values only", async () => {
  await expect(checkOperator(i32, max, 0, { seed, elements: fc.nat() })).resolves.toBeUndefined();
});

test("ragged elements are refused", async () => {
  await expect(checkOperator(ragged(i32), (a) => a, [])).rejects.toThrow("cannot be ragged");
});
