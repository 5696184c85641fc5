// Lawful kernels that a driver gets wrong unless src/devices/opencl/workarounds.ts steps in.

import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { driver } from "../../src/devices/opencl/index.js";
import { printOpenCL } from "../../src/emit/c/opencl/index.js";
import type { Builder } from "../../src/ir/builder.js";
import { newBuffer, newVar, type Buffer, type Var } from "../../src/ir/nodes.js";
import { backends } from "../support/backends.js";
import { range } from "../support/data.js";
import { kernelOf, open, run } from "./kernels.js";

const hasOpenCL = backends.some(({ backend }) => backend === "opencl");

const THREADS = 8;
/** Bit k says whether thread k takes a branch. */
const [FIRST, FEW, ODD] = [0b1, 0b111, 0b10101010];

/** `n` and `m` are arguments of the kernel. A mark changes the thread's own element. */
type Step =
  | "barrier"
  | "loadUniform"
  | "mark"
  | { threads: number; do: Step[] }
  | { if: "n" | "m"; do: Step[]; else?: Step[] }
  | { times: "n" | "m"; do: Step[] };

const mark = (threads: number): Step => ({ threads, do: ["mark"] });

const SHAPES: Record<string, Step[]> = {
  "ends a branch that has a barrier": [{ if: "n", do: ["barrier", mark(FIRST)] }, mark(ODD)],
  "ends a branch that shares a value": [{ if: "n", do: ["loadUniform", mark(FIRST)] }, mark(ODD)],
  "ends the side that has no barrier": [
    { if: "n", do: ["barrier", mark(FEW)], else: [mark(FIRST)] },
    { if: "m", do: ["barrier", mark(ODD)] },
  ],
  "ends one of two sides that have barriers": [
    { if: "n", do: ["barrier", mark(FEW)], else: [mark(ODD), "barrier", mark(FIRST)] },
    mark(ODD),
  ],
  "holds a loop": [
    { if: "n", do: ["barrier", { threads: FIRST, do: [{ times: "m", do: ["mark"] }] }] },
    mark(ODD),
  ],
  "comes before a loop that has a barrier": [
    { times: "n", do: [mark(ODD), "barrier", mark(FEW), { times: "n", do: ["barrier"] }, "barrier"] },
  ],
};

function write(b: Builder, shape: Step[], out: Buffer, args: Record<"n" | "m", Var>): void {
  const thread = b.builtin("localId");
  const add = (steps: Step[] = []): [] => {
    for (const step of steps) {
      if (step === "barrier") b.add({ kind: "barrier" });
      else if (step === "loadUniform") {
        const cell = newBuffer("i32", "local");
        b.when(b.op("eq", thread, 0), () => b.store(cell, 0, thread));
        const [zero] = b.add({ kind: "loadUniform", out: [newVar("i32")], buffers: [cell] });
        b.store(out, thread, b.op("add", b.load(out, thread), zero));
      } else if (step === "mark") b.store(out, thread, b.op("add", b.op("mul", b.load(out, thread), 3), 1));
      else if ("threads" in step)
        b.when(b.op("ne", b.op("and", b.op("shr", step.threads, thread), 1), 0), () => add(step.do));
      else if ("times" in step) b.each(args[step.times], () => add(step.do));
      else
        b.if(
          b.op("ne", args[step.if], 0),
          () => add(step.do),
          () => add(step.else),
        );
    }
    return [];
  };
  add(shape);
}

function follow(steps: Step[], thread: number, args: Record<"n" | "m", number>, start = 0): number {
  return steps.reduce((x: number, step) => {
    if (typeof step === "string") return step === "mark" ? 3 * x + 1 : x;
    const through = (inner: Step[], from: number) => follow(inner, thread, args, from);
    if ("threads" in step) return (step.threads >> thread) & 1 ? through(step.do, x) : x;
    if ("times" in step) return [...range(args[step.times])].reduce((y) => through(step.do, y), x);
    return through(args[step.if] ? step.do : (step.else ?? []), x);
  }, start);
}

describe.runIf(hasOpenCL)("barriers", () => {
  async function prepare(shape: Step[]) {
    const device = await open(driver, { schedule: "gpu" });
    onTestFinished(() => device.close());
    const [out, n, m] = [newBuffer("i32"), newVar("i32"), newVar("i32")];
    const options = { groupSize: THREADS, scalars: [n, m] };
    return { device, out, kernel: kernelOf(device.target, (b) => write(b, shape, out, { n, m }), options) };
  }

  test.each(Object.keys(SHAPES))("each thread goes its own way at a branch that %s", async (name) => {
    const { device, out, kernel } = await prepare(SHAPES[name]);
    for (const args of [
      { n: 2, m: 3 },
      { n: 0, m: 3 },
      { n: 1, m: 0 },
    ]) {
      const data = new Int32Array(THREADS);
      await run(device, kernel, new Map([[out, data]]), { scalars: [args.n, args.m] });
      expect([...data]).toEqual([...range(THREADS)].map((thread) => follow(SHAPES[name], thread, args)));
    }
  });

  test.each([0, 1])("a branch that has one gives the value of its side, for %i", async (side) => {
    const device = await open(driver, { schedule: "gpu" });
    onTestFinished(() => device.close());
    const [out, n, data] = [newBuffer("i32"), newVar("i32"), new Int32Array(THREADS)];
    const choose = (b: Builder): void => {
      const thread = b.builtin("localId");
      const plus = (k: number) => () => (b.add({ kind: "barrier" }), [b.op("add", thread, k)]);
      b.store(out, thread, b.if(b.op("eq", n, 0), plus(10), plus(20))[0]);
    };
    const kernel = kernelOf(device.target, choose, { groupSize: THREADS, scalars: [n] });
    await run(device, kernel, new Map([[out, data]]), { scalars: [side] });
    expect([...data]).toEqual([...range(THREADS)].map((thread) => thread + 10 + 10 * side));
  });

  test("a kernel that has none is given none", async () => {
    const { device, kernel } = await prepare([{ times: "n", do: [mark(ODD), { if: "m", do: ["mark"] }] }]);
    expect(device.print([kernel])).toBe(printOpenCL([kernel]));
  });
});

const OCLGRIND = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

test.runIf(hasOpenCL && existsSync(OCLGRIND))("Oclgrind meets no integers of odd widths", async () => {
  const vendors = mkdtempSync(join(tmpdir(), "kenaz-oclgrind-"));
  onTestFinished(() => rmSync(vendors, { recursive: true }));
  writeFileSync(join(vendors, "oclgrind.icd"), `${OCLGRIND}\n`);
  const script = fileURLToPath(new URL("odd-widths.ts", import.meta.url));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ["--import", "tsx", script], {
    env: { ...process.env, OCL_ICD_VENDORS: vendors },
  });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    lowBits: [3, 3, 0, 3, 3, 0, 3, 0],
    triangles: [0, 0, 1, 45, 4950],
    lastSmall: 220,
  });
});
