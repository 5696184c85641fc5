// Every scalar operation in WGSL against its definition, on edge values as data and as constants.

import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Device } from "../../src/devices/device.js";
import type { Builder } from "../../src/ir/builder.js";
import { scalarFunction } from "../../src/ir/evaluate.js";
import { constant, newBuffer, type Atom } from "../../src/ir/nodes.js";
import { FLOAT_FUNCTIONS, resultType, type Op } from "../../src/ir/ops.js";
import { BYTES, toScalar, type ScalarName, type ScalarValue } from "../../src/ir/scalars.js";
import { legalise } from "../../src/compiler/kernel/legalise/index.js";
import { adoptDevice, hasWebGpu, kernelOf, range, runKernel, stride } from "./support.js";

const INTEGERS = ["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64"] as const;
const TYPES = [...INTEGERS, "f32", "bool"] as const;

interface Use {
  readonly op: Op;
  readonly arity: number;
  readonly to: ScalarName;
}

function uses(type: ScalarName, unary: readonly Op[], binary: readonly Op[]): Use[] {
  const use = (arity: number) => (op: Op) => ({ op, arity, to: resultType(op, type) });
  return [...unary.map(use(1)), ...binary.map(use(2))];
}

/** The operations whose every result is exact. */
function exactUses(type: ScalarName): Use[] {
  const conversions = TYPES.filter((to) => to !== type).map((to): Use => ({ op: "convert", arity: 1, to }));
  if (type === "bool") return [...conversions, ...uses(type, ["not"], ["and", "or", "xor", "eq", "ne"])];
  if (type === "f32") return [...conversions, ...uses(type, ["isNaN", "isFinite"], ["min", "max"])];
  const arithmetic: Op[] = ["add", "sub", "mul", "div", "mod", "quot", "rem", "pow", "mulHigh", "min", "max"];
  const others: Op[] = ["and", "or", "xor", "shl", "shr", "eq", "ne", "lt", "le"];
  const unary: Op[] = ["neg", "abs", "sign", "not", "popcount", "clz", "ctz"];
  return [...conversions, ...uses(type, unary, [...arithmetic, ...others])];
}

/** The first four are those most likely to upset a constant expression. */
function edges(type: ScalarName): ScalarValue[] {
  if (type === "bool") return [false, true];
  if (type === "f32") {
    const sizes = [
      1e20,
      0.5,
      1,
      1.5,
      127.9,
      255.5,
      65536,
      3.4e38,
      ...[31, 32, 40, 63, 64].map((k) => 2 ** k),
    ];
    const below = [31, 32, 63, 64].map((k) => 2 ** k - 2 ** (k - 24));
    return [NaN, Infinity, -Infinity, ...[...sizes, ...below].flatMap((x) => [x, -x]), 0].map(Math.fround);
  }
  const top = 1n << BigInt(8 * BYTES[type] - 1);
  const ties = [2n ** 24n + 1n, 2n ** 24n + 3n, 2n ** 40n + 2n ** 16n, 2n ** 60n + 2n ** 36n + 1n];
  const mixed = range(8, (k) => BigInt.asUintN(64, 0x9e3779b97f4a7c15n * BigInt(k + 1)) >> BigInt(7 * k));
  const small = [1n, 2n, 7n, -7n, 31n, 32n, 63n, 64n, 2n ** 32n, 2n ** 32n - 1n];
  return [
    ...new Set([0n, -1n, top, 33n, top - 1n, ...small, ...ties, ...mixed].map((x) => toScalar(type, x))),
  ];
}

type Operands = readonly (readonly [ScalarValue, ScalarValue])[];
type Source = "data" | "left constant" | "right constant";

const crossed = (values: readonly ScalarValue[]): Operands =>
  values.flatMap((x) => values.map((y) => [x, y] as const));

describe.runIf(hasWebGpu)("scalar operations in WGSL", () => {
  let device: Device;
  beforeAll(async () => void (device = await adoptDevice()));
  afterAll(() => device.close());

  /** Runs every use on every pair, and describes the results that are not `close` to the right ones. */
  async function mismatches(
    type: ScalarName,
    all: readonly Use[],
    operands: Operands,
    source: Source = "data",
    close: (got: ScalarValue, wanted: ScalarValue) => boolean = Object.is,
  ): Promise<string[]> {
    const n = operands.length;
    const inputs = range(2, () => newBuffer(type));
    const outputs = new Map(all.map(({ to }) => [to, newBuffer(to)]));
    const apply = (b: Builder, i: Atom, args: Atom[]) =>
      all.forEach(({ op, arity, to }, k) => {
        b.store(outputs.get(to)!, i, b.prim(op, to, args.slice(0, arity)), k * n);
      });
    const fixed = [source === "left constant", source === "right constant"];
    const kernel = kernelOf((b) =>
      stride(b, n, (i) => {
        const loaded = inputs.map((input) => b.load(input, i));
        if (source === "data") return apply(b, i, loaded);
        operands.forEach((pair, at) => {
          const args = pair.map((x, side) => (fixed[side] ? constant(type, x) : loaded[side]));
          b.when(b.op("eq", i, at), () => apply(b, i, args));
        });
      }),
    );
    const result = await runKernel(device, { ...kernel, body: legalise(kernel.body, device.target) }, [
      ...inputs.map((input, side) => [input, operands.map((pair) => pair[side])] as const),
      ...[...outputs.values()].map((output) => [output, all.length * n] as const),
    ]);
    return all.flatMap(({ op, arity, to }, k) => {
      const column = result(outputs.get(to)!);
      return operands.flatMap((pair, i) => {
        const [got, wanted] = [toScalar(to, column[k * n + i]), scalarFunction(op, type, to)(...pair)];
        return close(got, wanted) ? [] : [`${op}(${pair.slice(0, arity)}) as ${to}: ${got}, not ${wanted}`];
      });
    });
  }

  test.each(TYPES)("%s as data", async (type) => {
    expect(await mismatches(type, exactUses(type), crossed(edges(type)))).toEqual([]);
  });

  test.each([
    ["i32", "left constant"],
    ["i32", "right constant"],
    ["u32", "right constant"],
    ["i64", "right constant"],
    ["f32", "left constant"],
    ["f32", "right constant"],
  ] as const)("%s with a %s", async (type, source) => {
    const binary = exactUses(type).filter(({ arity }) => arity === 2);
    expect(await mismatches(type, binary, crossed(edges(type).slice(0, 4)), source)).toEqual([]);
  });

  test("what would be an error in a constant expression wraps", async () => {
    const out = newBuffer("i32");
    const kernel = kernelOf((b) => {
      const results = [
        b.op("shl", 3, 31),
        b.op("shl", 1, 33),
        b.op("quot", -(2 ** 31), -1),
        b.op("neg", -(2 ** 31)),
        b.op("mul", 2 ** 30, 5),
        b.convert("i32", constant("u32", -2)),
        b.convert("i32", constant("f32", 1e20)),
      ];
      results.forEach((result, k) => b.store(out, k, result));
    });
    const least = -(2 ** 31);
    const result = await runKernel(device, kernel, [[out, 7]]);
    expect(result(out)).toEqual([least, 2, least, least, 2 ** 30, -2, 2 ** 31 - 1]);
  });

  test("floats that WGSL cannot spell are still constants", async () => {
    const values = [NaN, Infinity, -Infinity, -0, 1e21, 1e-45, 2 ** -126, 3.4028234e38, 0.1].map(Math.fround);
    const out = newBuffer("f32");
    const kernel = kernelOf((b) => values.forEach((x, k) => b.store(out, k, constant("f32", x))));
    expect((await runKernel(device, kernel, [[out, values.length]]))(out)).toEqual(values);
  });

  /** The promised accuracy, wherever the right result is finite. */
  const accurate = (got: ScalarValue, wanted: ScalarValue) =>
    !Number.isFinite(wanted) ||
    Math.abs(Number(got) - Number(wanted)) <= Math.max(1e-6, 1e-5 * Math.abs(Number(wanted)));
  const spread = (n: number) => range(n, (k) => Math.fround((-1) ** k * 10 ** (4 - (8 * k) / n)));

  test("float functions are accurate up to 1e4", async () => {
    const operands = [0, 1, -1, 0.5, 2.5, -3.5, ...spread(4000)].map((x) => [x, x] as const);
    const all = uses("f32", [...FLOAT_FUNCTIONS, "neg", "abs", "sign"], []);
    expect(await mismatches("f32", all, operands, "data", accurate)).toEqual([]);
  });

  test("float functions of two arguments are accurate up to 1e4", async () => {
    const operands = crossed([0, 1, -1, 2, -2, 3, 0.5, -7, ...spread(61)]);
    const all = uses("f32", [], ["add", "sub", "mul", "div", "mod", "pow", "atan2"]);
    expect(await mismatches("f32", all, operands, "data", accurate)).toEqual([]);
  });
});
