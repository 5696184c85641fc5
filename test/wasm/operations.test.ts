import { afterAll, describe, expect, test } from "vitest";
import type { Builder } from "../../src/ir/builder.js";
import { scalarFunction } from "../../src/ir/evaluate.js";
import { constant, type Atom, type Buffer } from "../../src/ir/nodes.js";
import { resultType, type Op } from "../../src/ir/ops.js";
import { BYTES, isFloat, toScalar, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { filled, kernelOf, loadFlags, openDevice, run } from "./harness.js";

const device = await openDevice();
afterAll(() => device.close());

const INTEGERS = [0, 1, -1, 2, -7, 31, 33, 64, 16777217, 2 ** 31 - 1, -(2 ** 31), 0x9e3779b9].map(BigInt);
const WIDE_INTEGERS = [1n << 32n, (1n << 63n) - 1n, 1n << 63n, 0x9e3779b97f4a7c15n];
const FLOATS = [
  0,
  -0,
  1,
  -1,
  0.5,
  -2.5,
  3.5,
  0.1,
  1e-40,
  2 ** 31,
  -3e9,
  1e19,
  1e20,
  Infinity,
  -Infinity,
  NaN,
];

function samples(type: ScalarName): ScalarValue[] {
  if (type === "bool") return [false, true, true, false];
  const values = isFloat(type) ? FLOATS : BYTES[type] === 8 ? [...INTEGERS, ...WIDE_INTEGERS] : INTEGERS;
  return values.map((value) => toScalar(type, value));
}

const stored = (type: ScalarName) => (type === "bool" ? "u32" : type);

function load(b: Builder, buffer: Buffer, type: ScalarName, at: Atom, lanes: number) {
  return type === "bool" ? loadFlags(b, buffer, at, lanes) : b.load(buffer, at, lanes);
}

/** An operand takes every sample, or is one constant, or is a scalar that changes from vector to vector. */
type Operand = { type: ScalarName; fixed?: ScalarValue; scalar?: boolean; values?: ScalarValue[] };

async function check(op: Op, operands: Operand[], result: ScalarName, lanes: number) {
  let rows: ScalarValue[][] = [[]];
  for (const { type, fixed, values = fixed === undefined ? samples(type) : [fixed] } of operands) {
    rows = rows.flatMap((row) => values.map((value) => [...row, value]));
  }
  const seen = rows.map((row, at) =>
    row.map((x, k) => (operands[k].scalar ? rows[at - (at % lanes)][k] : x)),
  );
  const kernel = kernelOf(
    [stored(result), ...operands.map(({ type }) => stored(type))],
    (b, [out, ...inputs]) =>
      b.each(rows.length / lanes, (step) => {
        const at = b.op("mul", step, lanes);
        const args = operands.map(({ type, fixed, scalar }, k) =>
          fixed === undefined
            ? load(b, inputs[k], type, at, scalar ? 1 : lanes)
            : constant(type, fixed, lanes),
        );
        b.store(out, at, b.convert(stored(result), b.prim(op, result, args)));
      }),
  );
  const columns = operands.map((_, k) => rows.map((row) => row[k]));
  const [got] = await run(device, kernel, [filled(rows.length, toScalar(stored(result), 0)), ...columns]);
  const meaning = scalarFunction(op, operands[op === "select" ? 1 : 0].type, result);
  const labelled = (values: ScalarValue[]) => values.map((value, at) => [op, ...seen[at], value]);
  expect(labelled(got)).toEqual(labelled(seen.map((row) => toScalar(stored(result), meaning(...row)))));
}

const TYPES: ScalarName[] = ["i32", "u32", "i64", "u64", "f32", "f64", "bool"];
const NUMERIC: Op[] = ["add", "sub", "mul", "min", "max", "eq", "ne", "lt", "le"];

function operationsOn(type: ScalarName): { unary: Op[]; binary: Op[] } {
  if (type === "bool") return { unary: ["not"], binary: ["and", "or", "xor", "eq", "ne"] };
  if (isFloat(type)) {
    return { unary: ["neg", "abs", "sqrt", "floor", "ceil", "trunc", "round"], binary: [...NUMERIC, "div"] };
  }
  const binary: Op[] = [...NUMERIC, "and", "or", "xor", "shl", "shr", "quot", "rem"];
  return {
    unary: ["neg", "abs", "not", "popcount", "clz", "ctz"],
    binary: BYTES[type] === 4 ? [...binary, "mulHigh"] : binary,
  };
}

describe.each([1, 4])("with %i lanes", (lanes) => {
  describe.each(TYPES)("%s", (type) => {
    const { unary, binary } = operationsOn(type);

    test("unary operations", async () => {
      for (const op of unary) await check(op, [{ type }], resultType(op, type), lanes);
    });

    test("binary operations", async () => {
      for (const op of binary) await check(op, [{ type }, { type }], resultType(op, type), lanes);
    });

    test("binary operations with a constant on either side", async () => {
      const fixedValues = isFloat(type) ? [0, -0, -1, NaN] : [0, -1, 33];
      for (const op of binary) {
        for (const fixed of fixedValues.map((value) => toScalar(type, value))) {
          await check(op, [{ type }, { type, fixed }], resultType(op, type), lanes);
          await check(op, [{ type, fixed }, { type }], resultType(op, type), lanes);
        }
      }
    });

    test("select", async () => {
      const zero = { type, fixed: toScalar(type, 0) };
      await check("select", [{ type: "bool" }, { type }, { type }], type, lanes);
      await check("select", [{ type: "bool", scalar: true }, { type }, { type }], type, lanes);
      await check("select", [{ type: "bool" }, zero, { type }], type, lanes);
      await check("select", [{ type: "bool" }, { type }, zero], type, lanes);
    });

    test("conversions", async () => {
      for (const to of TYPES) await check("convert", [{ type }], to, lanes);
      const sameWidth = TYPES.filter((to) => to !== "bool" && BYTES[to] === BYTES[type]);
      const values = samples(type).map((value) => (Number.isNaN(value) ? 1 : value));
      for (const to of sameWidth) await check("bitcast", [{ type, values }], to, lanes);
    });
  });

  test.each<ScalarName>(["f32", "f64"])("mad on %s", async (type) => {
    const exact = { type, values: [0.5, -3, 7, Infinity] };
    await check("mad", [exact, exact, exact], type, lanes);
  });

  test.each<ScalarName>(["i32", "u32", "i64", "u64"])("shifts of %s by a scalar", async (type) => {
    const counts = { type, scalar: true, values: samples(type).flatMap((count) => filled(4, count)) };
    for (const op of ["shl", "shr"] as const) await check(op, [{ type }, counts], type, lanes);
  });
});
