// Every scalar operation and conversion, on every pair of a type's edge values.

import { expect, test } from "vitest";
import { array, entry, f32, f64, select, zip, type Bool, type F32, type I32, type Scalar } from "kenaz";
import { FLOAT_FUNCTIONS } from "../../src/ir/ops.js";
import { isFloat, isSigned, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { edgeValues, SCALAR_NAMES, typed, typeNamed } from "../support/edges.js";
import { onEachBackend, reference, type Subject } from "../support/harness.js";

type Results = Record<string, Scalar>;

function methods(names: readonly string[], x: Scalar, ...args: unknown[]): Results {
  const call = (name: string) =>
    (x as unknown as Record<string, (...args: unknown[]) => Scalar>)[name](...args);
  const suffix = typeof args[0] === "number" ? ` ${args[0]}` : "";
  return Object.fromEntries(names.map((name) => [name + suffix, call(name)]));
}

const COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge"];
const DIVISIONS = ["div", "mod", "quot", "rem"];
const ROUNDINGS = ["floor", "ceil", "trunc", "round"];

function integerResults(x: I32, y: I32): Results {
  const divisors = isSigned(x.type) ? [7, 8, -1, -4] : [7, 8];
  return Object.assign(
    methods(
      ["add", "sub", "mul", "mulHigh", "min", "max", "and", "or", "xor", "shl", "shr", ...COMPARISONS],
      x,
      y,
    ),
    methods(["neg", "abs", "sign", "not", "popcount", "clz", "ctz"], x),
    methods(DIVISIONS, x, select(y.eq(0), 1, y)),
    methods(["shl", "shr", "pow"], x, 3),
    ...divisors.map((by) => methods(DIVISIONS, x, by)),
    { pow: x.pow(y.max(0)), clamp: x.clamp(y.min(9), 9), "shl by i32": x.shl(y.popcount().add(60)) },
  );
}

function floatResults(x: F32, y: F32): Results {
  const type = (x.type as string) === "f64" ? (f64 as unknown as typeof f32) : f32;
  return {
    ...methods(["add", "sub", "mul", "div", "mod", "pow", "atan2", "min", "max", ...COMPARISONS], x, y),
    ...methods(["neg", "abs", "sign", "isNaN", "isFinite", ...FLOAT_FUNCTIONS], x),
    clamp: x.clamp(-1, 2),
    toBits: select(x.isNaN(), 0, x).toBits(),
    fromBits: type.fromBits(x.toBits()),
  };
}

const boolResults = (x: Bool, y: Bool): Results => ({
  ...methods(["and", "or", "eq", "ne"], x, y),
  not: x.not(),
});

function everyOperation(name: ScalarName, targets: readonly ScalarName[]) {
  const own = name === "bool" ? boolResults : isFloat(name) ? floatResults : integerResults;
  const vector = array(typeNamed(name), "n");
  return entry(`${name}Operations`, [vector, vector], (xs, ys) =>
    zip(xs, ys).map(([x, y]) => ({
      ...own(x as never, y as never),
      ...Object.fromEntries(targets.map((target) => [`to ${target}`, typeNamed(target)(x)])),
    })),
  );
}

const APPROXIMATE = new Set([
  "div",
  "pow",
  "atan2",
  ...FLOAT_FUNCTIONS.filter((f) => !ROUNDINGS.includes(f)),
]);
const SURE_ON_WEBGPU = /^(to |min|max|isNaN|isFinite|fromBits)/;
const SMALLEST_NORMAL = 2 ** -126;

/** Whether a float operation gave a result that its backend is allowed. */
function isAllowed(
  on: Subject,
  name: ScalarName,
  operation: string,
  [x, y, actual, expected]: number[],
): boolean {
  if (Object.is(actual, expected)) return true;
  const error = Math.abs(actual - expected);
  if (on.ieee) {
    if (on.schedule === "gpu" && actual === 0 && Math.abs(expected) < SMALLEST_NORMAL) return true;
    const ulps = 16 * (name === "f32" ? 2 ** -23 : 2 ** -52);
    return (
      APPROXIMATE.has(operation) && error > 0 && error <= ulps * Math.max(Math.abs(expected), SMALLEST_NORMAL)
    );
  }
  if (actual === expected) return true;
  if (SURE_ON_WEBGPU.test(operation)) return false;
  if (![x, y, Number(expected)].every(Number.isFinite)) return true;
  if (!APPROXIMATE.has(operation) && operation !== "mod") return false;
  return Math.max(Math.abs(x), Math.abs(y)) > 1e4 || error <= Math.max(1e-6, 1e-5 * Math.abs(expected));
}

onEachBackend((on) => {
  const names = SCALAR_NAMES.filter((name) => on.ieee || name !== "f64");

  test.each(names)("%s operations equal the reference", async (name) => {
    const edges = edgeValues(name);
    const xs = edges.flatMap((x) => edges.map(() => x));
    const ys = edges.flatMap(() => edges);
    const args = [typed(name, xs), typed(name, ys)] as [Int32Array, Int32Array];
    const program = everyOperation(name, names);
    const [actual, expected] = [await on.ctx.run(program, ...args), await reference.run(program, ...args)];

    const wrong = Object.keys(expected).flatMap((operation) => {
      const row = (i: number): ScalarValue[] => [xs[i], ys[i], actual[operation][i], expected[operation][i]];
      const isRight = (values: ScalarValue[]): boolean =>
        isFloat(name) ? isAllowed(on, name, operation, values as number[]) : values[2] === values[3];
      const found = xs.map((_, i) => row(i)).filter((values) => !isRight(values));
      const show = (value: ScalarValue): string => (Object.is(value, -0) ? "-0" : String(value));
      return found.slice(0, 2).map((values) => {
        const [x, y, got, wanted] = values.map(show);
        return `${operation}(${x}, ${y}) is ${got}, not ${wanted}`;
      });
    });
    expect(wrong).toEqual([]);
  });
});
