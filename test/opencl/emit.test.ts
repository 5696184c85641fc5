import { describe, expect, onTestFinished, test } from "vitest";
import { driver } from "../../src/devices/opencl/index.js";
import { printOpenCL } from "../../src/emit/c/opencl/index.js";
import type { Builder } from "../../src/ir/builder.js";
import { constant, newBuffer, newVar, type Atom } from "../../src/ir/nodes.js";
import { BYTES, type ScalarName } from "../../src/ir/scalars.js";
import type { Target } from "../../src/compiler/target.js";
import { speaking } from "../../src/compiler/target.js";
import { edges, randomSource, randomValue } from "../maths/samples.js";
import { backends } from "../support/backends.js";
import { kernelOf, mapColumns, open, run, typed } from "./kernels.js";
import { checkControl, checkGroups, checkVectors } from "./statements.js";

const TYPES = Object.keys(BYTES) as ScalarName[];
const TARGET: Target = {
  ...speaking("opencl"),
  schedule: "cpu",
  lanes: 16,
  workers: 2,
  maxGroupSize: 1,
  localMemoryBytes: 0,
  f64: true,
};

describe("the text", () => {
  const [n, a] = [newVar("i32"), newVar("f32")];
  const textOf = (write: (b: Builder) => void) => printOpenCL([kernelOf(TARGET, write, { scalars: [n, a] })]);
  const saxpy = () =>
    textOf((b) => {
      const [x, y] = [newBuffer("f32"), newBuffer("f32")];
      b.each(n, (i) => b.store(y, i, b.op("add", b.op("mul", a, b.load(x, i)), b.load(y, i))));
    });

  test("is readable, and the same each time", () => {
    expect(saxpy()).toBe(saxpy());
    expect(saxpy().slice(saxpy().indexOf("__kernel"))).toMatchInlineSnapshot(`
      "__kernel __attribute__((reqd_work_group_size(1, 1, 1)))
      void test(
          __global const float *restrict in0,
          __global float *restrict out1,
          const int arg2,
          const float arg3) {
        for (int k4 = 0; k4 < arg2; k4++) {
          const float v5 = in0[(uint)k4];
          const float v6 = arg3 * v5;
          const float v7 = out1[(uint)k4];
          const float v8 = v6 + v7;
          out1[(uint)k4] = v8;
        }
      }
      "
    `);
  });

  test("divides by a constant with no division, and by a uniform value with one, outside the loop", () => {
    const data = newBuffer("i32");
    const dividing = (uniform: boolean) =>
      textOf((b) =>
        b.each(n, (i) => {
          const divisor = uniform ? b.lanes("splat", "i32", 16, [n]) : 7;
          b.store(data, i, b.op("div", b.load(data, i, 16), divisor));
        }),
      ).match(/ [/%] |for \(/g);
    expect(dividing(false)).toEqual(["for ("]);
    expect(dividing(true)).toEqual([" / ", "for ("]);
  });

  test("keeps a division inside the branch that makes it safe", () => {
    const data = newBuffer("i32");
    const text = textOf((b) =>
      b.each(9, (i) => b.when(b.op("lt", 0, n), () => b.store(data, i, b.op("quot", 100, n)))),
    );
    expect(text.match(/ \/ |if \(/g)).toEqual(["if (", " / "]);
  });
});

describe.runIf(backends.some(({ backend }) => backend === "opencl"))("on a device", () => {
  async function opened() {
    const device = await open(driver);
    onTestFinished(() => device.close());
    return device;
  }

  test.each(["f32", "i8", "u16", "i64", "bool"] as const)("vectors of 16 %s", async (type) => {
    await checkVectors(await opened(), type, 16);
  });
  test.each([4, 8])("vectors of %i lanes", async (lanes) => checkVectors(await opened(), "u32", lanes));
  test("control flow", async () => checkControl(await opened()));
  test("work-groups", async () => checkGroups(await opened()));

  test("constants are exact", async () => {
    const [device, random] = [await opened(), randomSource(4)];
    const columns = TYPES.filter((type) => type !== "f64" || device.target.f64).map((type) => ({
      buffer: newBuffer(type),
      values: [...edges(type), ...Array.from({ length: 50 }, () => randomValue(type, random))],
    }));
    const kernel = kernelOf(device.target, (b) => {
      for (const { buffer, values } of columns)
        values.forEach((value, k) => b.store(buffer, k, constant(buffer.type, value)));
    });
    const data = new Map(
      columns.map(({ buffer, values }) => [buffer, typed(buffer.type, values.toReversed())]),
    );
    await run(device, kernel, data);
    for (const { buffer, values } of columns)
      expect([...data.get(buffer)!]).toEqual([...typed(buffer.type, values)]);
  });

  test("a sum fuses with a product in the same way, whatever else uses the product", async () => {
    const x = 1 + 2 ** -12;
    const columns = [x, 1].map((value) => ({ type: "f32" as const, values: [value] }));
    const device = await opened();
    const differences = (b: Builder, [p, one]: Atom[]) => {
      const square = b.op("mul", p, p);
      return [b.op("sub", square, one), b.op("sub", one, square), b.op("sub", square, square), square];
    };
    const [alone] = await mapColumns(device, 1, columns, (b, inputs) => differences(b, inputs).slice(0, 1));
    const [forward, backward, none] = await mapColumns(device, 16, columns, differences);
    expect(alone[0]).toBeCloseTo(x * x - 1, 6);
    expect([forward, backward, none]).toEqual([alone, [-alone[0]], [0]]);
  });
});
