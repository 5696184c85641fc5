import { expect, test } from "vitest";
import { ArgumentError, explain, newConfig, newContext } from "kenaz";
import { array, i32 } from "kenaz";
import { reference as ctx } from "../support/harness.js";
import { ints, total } from "./programs.js";

const kept = await ctx.newArray(ints, [1, 2]);

test.each(
  Object.entries({
    run: () => ctx.run(total, [1], [2]),
    call: () => ctx.call(total, [1], [2]),
    compile: () => ctx.compile(total, [1]),
    explain: () => ctx.explain(total, newConfig()),
    newArray: () => ctx.newArray(ints, [1, 2], [2]),
    fillArray: () => ctx.fillArray(ints, [1], () => {}, 0),
    newRawArray: () => ctx.newRawArray(ints, 1n, 0, [1], [1]),
    values: () => kept.values(new Int32Array(2), 1),
    view: () => kept.view(() => {}, 1),
  }),
)("%s rejects a surplus argument", async (_, call) => {
  const outcome = call();
  await expect(outcome).rejects.toThrow(ArgumentError);
  await expect(outcome).rejects.toThrow(/expected (at most )?\d arguments?\b/);
});

test.each(
  Object.entries({
    newConfig: () => newConfig({}, { backend: "cpu" }),
    newContext: () => newContext(newConfig(), { backend: "cpu" }),
    explain: () => explain(total, newConfig(), {}),
    addBuildOption: () => newConfig().addBuildOption("-w", "-Werror"),
    setDevice: () => newConfig().setDevice("one", "other"),
    setTuningParam: () => newConfig().setTuningParam("a.b_0", 1, 2),
  }),
)("%s throws on a surplus argument", (name, call) => {
  expect(call).toThrow(new RegExp(`^${name}: expected at most`));
});

test("what map and then pass is no surplus", async () => {
  const [mapped] = [{ backend: "reference" }].map(newConfig).map(newContext);
  expect(await mapped.newArray(ints, [1], undefined).then(mapped.info.bind(mapped))).toMatchObject({
    backend: "reference",
  });
  await mapped.free();
});

test("a context is not freed in place of an array", async () => {
  await expect(ctx.free(kept)).rejects.toThrow(/array's own free/);
  expect(await ctx.run(total, kept)).toBe(3);
});

test("a surplus destination is refused", async () => {
  const pairs = await ctx.newArray(array([i32, i32]), [[1, 2]]);
  await expect(pairs.values([1, 2, 3].map(() => new Int32Array(1)))).rejects.toThrow(/2 columns, but got 3/);
});

test("options are read though inherited, and refused in a Map or a promise", () => {
  expect(() => newConfig(Object.create({ backend: "gpu" }))).toThrow(/Option backend/);
  expect(() => newConfig(new Map([["backend", "cpu"]]))).toThrow(/options, but got a Map/);
  expect(() => newConfig(Promise.resolve({}))).toThrow(/await/);
});
