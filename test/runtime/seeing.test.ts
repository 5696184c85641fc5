// Profiles, logs, explanations and tuning.

import { describe, expect, test } from "vitest";
import { ArgumentError, array, entry, explain, f32, newConfig } from "../../src/index.js";
import { tuningParamsOf } from "../../src/runtime/calls/context.js";
import { generateSource } from "../../src/runtime/plans/source.js";
import { compiledBackends } from "../support/backends.js";
import { emptyCache, onEachBackend, reference } from "../support/harness.js";
import { plus, range, rowSums, total } from "./programs.js";

const normalise = entry("normalise", [array(f32)], (xs) => {
  const sums = xs.map((x) => x.exp()).scan((a, b) => a.add(b), 0);
  return sums.reverse().map((x) => x.div(sums.get(0)));
});

const SOURCE: Record<string, RegExp> = { opencl: /kernel/, webgpu: /@compute/, cpu: /store/ };

onEachBackend((on) => {
  test("the profile ties kernels to the user's lines, and leaves out paused calls", async () => {
    const ctx = on.fresh({ profiling: true });
    const xs = range(200_000);
    void ctx.call(plus, xs, 1);
    ctx.pauseProfiling();
    void ctx.call(plus, xs, 2);
    ctx.unpauseProfiling();
    void ctx.call(plus, xs, 3);
    const { kernels, launches } = await ctx.report();
    expect(launches).toBe(3);
    expect(kernels).toMatchObject([
      { entry: "plus", runs: 2, location: expect.stringMatching(/programs\.ts:\d+/) },
    ]);
    expect(kernels[0].microseconds).toBeGreaterThan(0);
  });

  test("compile builds everything, so that no call builds", async () => {
    const ctx = on.fresh(emptyCache());
    ctx.unpauseProfiling();
    const { source, kernels } = await ctx.compile(rowSums);
    expect(source).toMatch(SOURCE[on.backend]);
    for (const name of kernels) expect(source).toContain(name);
    for (const shape of [
      [2, 30_000],
      [30_000, 2],
    ])
      await ctx.run(rowSums, { data: range(60_000), shape });
    expect(await ctx.report()).toMatchObject({ compilations: 1, kernels: [] });
  });

  test("debugging and logging tell of each stage, and change no result", async () => {
    const lines: string[] = [];
    const ctx = on.fresh({ debugging: true, logging: true, logger: (line) => lines.push(line) });
    expect(await ctx.run(plus, [1], 2)).toEqual(Int32Array.of(3));
    expect(lines.join("\n")).toMatch(/^Using .*^After .*^Compiled "plus".*^Built .*^Launching /ms);
  });

  test("tuning parameters have stable names, and take the values given", async () => {
    const params = await tuningParamsOf(on.ctx, rowSums);
    const { name } = params.find((param) => param.class === "threshold")!;
    const valueWith = async (...settings: Parameters<typeof on.fresh>) =>
      (await tuningParamsOf(on.fresh(...settings), rowSums)).find((param) => param.name === name)?.value;
    expect(await valueWith({ defaultThreshold: 77 }, { [name]: 5 })).toBe(5);
    expect(await valueWith({ defaultThreshold: 77 }, { [name]: 0 })).toBe(77);
    expect(await on.ctx.explain(rowSums)).toContain(name);
    expect((await on.ctx.report()).compilations).toBe(0);
  });

  test("a name that the entry lacks is an error that lists its real ones", async () => {
    const ctx = on.fresh({}, { "rowSums.typo_0": 1 });
    const [{ name }] = await tuningParamsOf(on.ctx, rowSums);
    await expect(ctx.run(rowSums, [[1]])).rejects.toThrow(ArgumentError);
    await expect(ctx.compile(rowSums)).rejects.toThrow(name);
    expect(await tuningParamsOf(ctx, total)).toEqual(await tuningParamsOf(on.ctx, total));
    for (const typo of ["typo", "no.such.thing"]) {
      await expect(on.fresh({}, { [typo]: 1 }).run(total, [1])).rejects.toThrow(
        `no tuning parameter "${typo}"`,
      );
    }
  });

  test("defaults past what the device allows are capped", async () => {
    const huge = 2 ** 40;
    const ctx = on.fresh({ defaultGroupSize: huge, defaultNumGroups: huge, defaultTileSize: huge });
    expect(await ctx.run(total, range(10, 1))).toBe(55);
  });
}, compiledBackends);

test("tuning has no effect on the reference, which shows the traced program", async () => {
  expect(await reference.compile(plus)).toEqual({
    source: expect.stringContaining("add"),
    kernels: [],
    tuningParams: [],
  });
  expect(await reference.explain(plus)).toMatch(/interpreted/);
});

describe("with no device", () => {
  test("explain shows kernels with their lines, and why an array exists", () => {
    const text = explain(normalise);
    expect(text).toMatch(/^Entry "normalise": \d+ kernels in WebAssembly, CPU schedule/);
    expect(text).toMatch(/kernel \w+ \(.*seeing\.test\.ts:\d+/);
    expect(text).toMatch(/Fusion and temporary arrays:\n {2}\S/);
  });

  test("explain shows the versions of a nest, for the backend asked for", () => {
    expect(explain(rowSums, newConfig({ backend: "webgpu" }))).toMatch(
      /in WGSL, GPU schedule.*version 1:.*version 2:.*rowSums\.\S+ = \d+, threshold/s,
    );
  });

  test("source is generated for either language", () => {
    expect(generateSource(plus, "opencl")).toMatch(SOURCE.opencl);
    expect(generateSource(plus, "wgsl")).toMatch(SOURCE.webgpu);
  });
});
