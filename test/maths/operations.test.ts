// Every exact operation, legalised and run on each device, against its definition.

import { describe, expect, test } from "vitest";
import type { Builder } from "../../src/ir/builder.js";
import { scalarFunction } from "../../src/ir/evaluate.js";
import { constant, type Atom } from "../../src/ir/nodes.js";
import { resultType, type Op } from "../../src/ir/ops.js";
import { BYTES, isFloat, toScalar, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { mapColumns } from "../opencl/kernels.js";
import { subjects, type Subject } from "./devices.js";
import { LIMITS, pairs } from "./samples.js";

const TYPES = Object.keys(BYTES) as ScalarName[];
const ops = (names: string) => names.split(" ") as Op[];
const DIVISIONS = ops("div mod quot rem");
const INTEGER = ops("add sub mul pow mulHigh min max and or xor shl shr eq ne lt le").concat(DIVISIONS);
const INTEGER_UNARY = ops("neg abs sign not popcount clz ctz");
const FLOAT_UNARY = ops("neg abs sign isNaN isFinite floor ceil trunc round");
/** What docs/backends.md promises for NaN and the infinities on WebGPU. */
const SURE = ops("min max isNaN isFinite convert");

interface Case {
  readonly op: Op;
  readonly result: ScalarName;
  /** The second operand: a column, lane 0 of it in every lane, a constant, or none. */
  readonly second?: "column" | "uniform" | { readonly value: ScalarValue };
}

function casesFor(type: ScalarName, { device, lanes }: Subject): Case[] {
  const each = (list: Op[], second?: Case["second"]) =>
    list.map((op) => ({ op, result: resultType(op, type), second }));
  const withConstants = (list: Op[], values: (number | bigint)[]) =>
    values.flatMap((value) => each(list, { value: toScalar(type, value) }));
  const targets = TYPES.filter((to) => to !== type && (to !== "f64" || device.target.f64));
  const conversions = targets.map((result): Case => ({ op: "convert", result }));
  if (type === "bool") return [...each(ops("and or xor eq ne"), "column"), ...each(["not"]), ...conversions];
  if (isFloat(type)) {
    const bounds = withConstants(ops("min max"), [0, -0, 1.5, -Infinity, NaN]);
    const scaled = withConstants(ops("mod"), [1, -0.1]).concat(withConstants(["div"], [-4]));
    return [
      ...each(ops("min max mod eq ne lt le"), "column"),
      ...each(FLOAT_UNARY),
      ...bounds,
      ...scaled,
      ...conversions,
    ];
  }
  const top = 1n << BigInt(8 * BYTES[type] - 1);
  return [
    ...each(INTEGER, "column"),
    ...each(INTEGER_UNARY),
    ...(lanes > 1 ? each([...DIVISIONS, "shl", "shr"], "uniform") : []),
    ...withConstants(ops("div rem"), [0, -1, 7, 8, -10, top, top - 1n]),
    ...withConstants(ops("mod quot"), [8, 10, -3]),
    ...withConstants(ops("shl shr pow"), [5, -1]),
    ...conversions,
  ];
}

function build(b: Builder, { op, result, second }: Case, x: Atom, y: Atom): Atom {
  if (!second) return b.prim(op, result, [x]);
  if (second === "column") return b.op(op, x, y);
  if (second !== "uniform") return b.op(op, x, constant(x.type, second.value, x.lanes));
  return b.op(op, x, b.lanes("splat", y.type, y.lanes, [b.lanes("extract", y.type, 1, [y], [0])]));
}

/** WebGPU may flush denormals, lose the sign of zero, and do anything with NaN and the infinities. */
function excusedOnWebGpu(
  op: Op,
  operands: ScalarValue[],
  expected: ScalarValue,
  actual: ScalarValue,
): boolean {
  if (SURE.includes(op)) return false;
  const odd = (x: ScalarValue) =>
    !Number.isFinite(x) || (x !== 0 && Math.abs(x as number) < LIMITS.f32.normal);
  return actual === expected || operands.some(odd) || (typeof expected === "number" && odd(expected));
}

describe.each(subjects)("$name", (subject) => {
  const { device, lanes } = subject;
  test.each(TYPES.filter((type) => type !== "f64" || device.target.f64))("operations on %s", async (type) => {
    const cases = casesFor(type, subject);
    const [xs, ys] = pairs(type, 600);
    const columns = [xs, ys].map((values) => ({ type, values }));
    const results = await mapColumns(device, lanes, columns, (b, [x, y]) =>
      cases.map((one) => build(b, one, x, y)),
    );

    const wrong = cases.flatMap(({ op, result, second }, k) => {
      const meaning = scalarFunction(op, type, result);
      const faults = xs.flatMap((x, row) => {
        const y =
          typeof second === "object" ? second.value : ys[second === "uniform" ? row - (row % lanes) : row];
        const operands = second ? [x, y] : [x];
        const [expected, actual] = [meaning(...operands), results[k][row]];
        if (Object.is(expected, actual)) return [];
        const excused =
          device.target.language === "wgsl" &&
          isFloat(type) &&
          excusedOnWebGpu(op, operands, expected, actual);
        return excused ? [] : [{ op, result, second, operands, expected, actual }];
      });
      return faults.slice(0, 1);
    });
    expect(wrong).toEqual([]);
  });
});
