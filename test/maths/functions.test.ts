// Sweeps each float function on each device against `Math`.

import { describe, expect, test } from "vitest";
import { scalarFunction } from "../../src/ir/evaluate.js";
import type { Op } from "../../src/ir/ops.js";
import { toScalar, type FloatName } from "../../src/ir/scalars.js";
import { mapColumns } from "../opencl/kernels.js";
import { subjects, type Subject } from "./devices.js";
import { anySize, floatEdges, LIMITS, randomSource } from "./samples.js";

/** The table of the OpenCL specification, in ULP. */
// prettier-ignore
const UNARY: Partial<Record<Op, number>> = {
  sqrt: 3, rsqrt: 2, exp: 3, expm1: 3, log: 3, log2: 3, log10: 3, log1p: 2, erf: 16,
  sin: 4, cos: 4, tan: 5, asin: 4, acos: 4, atan: 5, sinh: 4, cosh: 4, tanh: 5,
};
const ALLOWED: Partial<Record<Op, number>> = { ...UNARY, pow: 16, atan2: 6 };
const EXPONENTS = [-4, -3.5, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 3, 7.5, 8];
const SAMPLES = Number(process.env.KENAZ_TEST_SAMPLES ?? 1500);

const sample = <T>(make: () => T): T[] => Array.from({ length: SAMPLES }, make);

function sweep(type: FloatName): number[] {
  const random = randomSource(2);
  const { tiny, huge, digits } = LIMITS[type];
  const within = (bound: number) => sample(() => (2 * random() - 1) * bound);
  const overflow = Math.log(huge);
  const values = [
    ...floatEdges(type),
    ...[1, 2, 7, 1.06 * overflow, 1e4].flatMap(within),
    ...sample(() => anySize(random, Math.log2(tiny), Math.log2(huge))),
    ...sample(() => anySize(random, -30, 30)),
    ...sample(() => 1 + anySize(random, -digits, -1)),
    ...sample(() => Math.round(anySize(random, 0, 26)) * (Math.PI / 2)),
    ...within(1).map((x) => overflow + x),
    // Of all floats and doubles, these are nearest to multiples of π/2.
    16367173 * 2 ** 72,
    6381956970095103 * 2 ** 797,
  ];
  return values.map((x) => toScalar(type, x) as number);
}

function pairSweep(type: FloatName): [number[], number[]] {
  const [random, special] = [randomSource(3), floatEdges(type)];
  const { tiny, huge } = LIMITS[type];
  const any = () => anySize(random, Math.log2(tiny), Math.log2(huge));
  const inRange = (x: number) => [x, ((2 * random() - 1) * 1.05 * Math.log(huge)) / Math.log(x)];
  const points = [
    ...special.flatMap((x) => special.map((y) => [x, y])),
    ...sample(() => [any(), any()]),
    ...sample(() => [anySize(random, -3, 3), anySize(random, -3, 3)]),
    ...sample(() => [anySize(random, -3, 3), Math.round(anySize(random, 0, 5))]),
    ...sample(() => inRange(Math.abs(any()))),
    ...sample(() => inRange(0.5 + 1.5 * random())),
    // V8's own pow is hundreds of ULP out for exponents past 2^31.
    ...sample(() => inRange(1 + anySize(random, -21, -2))),
  ];
  const column = (k: number) => points.map((point) => toScalar(type, point[k]) as number);
  return [column(0), column(1)];
}

function ulps(type: FloatName, exact: number, actual: number): number {
  const { digits, tiny, huge } = LIMITS[type];
  if (Object.is(toScalar(type, exact), actual)) return 0;
  if (!Number.isFinite(exact) || exact === 0 || Number.isNaN(actual)) return Infinity;
  const bounded = (x: number) => Math.max(-huge, Math.min(huge, x));
  const unit = Math.max(tiny, 2 ** (Math.floor(Math.log2(Math.abs(bounded(exact)))) + 1 - digits));
  return Math.abs(bounded(actual) - bounded(exact)) / unit;
}

/** As a share of what docs/language.md allows. */
function errorOf({ device }: Subject, type: FloatName, op: Op, operands: number[], actual: number): number {
  const exact = scalarFunction(op, "f64", "f64")(...operands) as number;
  // `Math` itself is up to one ULP out.
  if (device.target.language !== "wgsl")
    return ulps(type, exact, actual) / (ALLOWED[op]! + Number(type === "f64"));
  const ordinary = (x: number) =>
    x === 0 || (Math.abs(x) >= LIMITS.f32.normal && Math.abs(x) < LIMITS.f32.huge / 2);
  if (![...operands, exact].every(ordinary)) return 0;
  const error = Math.abs(actual - exact) / Math.max(1e-6, 1e-5 * Math.abs(exact));
  return Number.isNaN(error) ? Infinity : error;
}

function worst(subject: Subject, type: FloatName, op: Op, columns: number[][], results: unknown[]) {
  const rows = (results as number[]).map((actual, row) => {
    const operands = columns.map((column) => column[row]);
    return { op, operands, actual, error: errorOf(subject, type, op, operands, actual) };
  });
  return rows.reduce((a, b) => (b.error > a.error ? b : a));
}

const tooLarge = ({ error }: { error: number }) => error > 1;

describe.each(subjects)("$name", (subject) => {
  const { device, lanes } = subject;
  describe.each<FloatName>(device.target.f64 ? ["f32", "f64"] : ["f32"])("%s", (type) => {
    test("functions of one argument", async () => {
      const [ops, values] = [Object.keys(UNARY) as Op[], sweep(type)];
      const results = await mapColumns(device, lanes, [{ type, values }], (b, [x]) =>
        ops.map((op) => b.op(op, x)),
      );
      const errors = ops.map((op, k) => worst(subject, type, op, [values], results[k]));
      expect(errors.filter(tooLarge)).toEqual([]);
    });

    test("pow and atan2", async () => {
      const [xs, ys] = pairSweep(type);
      const columns = [xs, ys].map((values) => ({ type, values }));
      const [powers, angles, ...fixed] = await mapColumns(device, lanes, columns, (b, [x, y]) => [
        b.op("pow", x, y),
        b.op("atan2", x, y),
        ...EXPONENTS.map((exponent) => b.op("pow", x, exponent)),
      ]);
      const errors = [
        worst(subject, type, "pow", [xs, ys], powers),
        worst(subject, type, "atan2", [xs, ys], angles),
        ...EXPONENTS.map((exponent, k) =>
          worst(subject, type, "pow", [xs, xs.map(() => exponent)], fixed[k]),
        ),
      ];
      expect(errors.filter(tooLarge)).toEqual([]);
    });

    // A GPU's own library promises no more than the table.
    if (device.target.schedule === "gpu") return;

    test("whole powers and logarithms are exact", async () => {
      const cases = [2, 3, 7, 10].flatMap((base) => [0, 1, 2, 3, 5, 8].map((n) => [base, n, base ** n]));
      const columns = [0, 1].map((k) => ({ type, values: cases.map((row) => row[k]) }));
      const [powers, tens, twos] = await mapColumns(device, lanes, columns, (b, [x, n]) => [
        b.op("pow", x, n),
        b.op("log10", b.op("pow", 10, n)),
        b.op("log2", b.op("pow", 2, n)),
      ]);
      expect(powers).toEqual(cases.map((row) => row[2]));
      expect([tens, twos]).toEqual([columns[1].values, columns[1].values]);
    });
  });
});
