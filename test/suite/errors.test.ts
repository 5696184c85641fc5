import { describe, expect, test } from "vitest";
import {
  ArgumentError,
  array,
  DeviceError,
  entry,
  f32,
  f64,
  i32,
  iota,
  loop,
  ProgramError,
  ragged,
} from "kenaz";
import { replicate, zip } from "kenaz";
import { expectSame, onEachBackend, reference } from "../support/harness.js";
import { atTopLevel, CHECKS, COOPERATING, insideMap, TEN } from "./programs/failing.js";

/** 300 elements, of which one may differ. */
const filled = (usual: number, at: number = 0, odd: number = usual) =>
  new Int32Array(300).fill(usual).fill(odd, at, at + 1);

async function failureOf(result: Promise<unknown>): Promise<string> {
  const error = await result.then(
    () => "no error",
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(ProgramError);
  // Uneven rows are reported by two of their lengths, in no set order.
  const inOrder = (_: string, a: number, b: number) => `${Math.min(a, b)} and ${Math.max(a, b)}`;
  const { message } = error as Error;
  return message.includes("mapRagged") ? message.replace(/(\d+) and (\d+)/, inOrder) : message;
}

const uneven = entry("uneven", [array(i32)], (sizes) => sizes.map((size) => iota(size)));
const huge = entry("huge", [i32], (n) => replicate(n, replicate(n, f32(1))));
const walk = entry("walk", [i32, array(i32), array(i32)], (rounds, next, start) =>
  loop(rounds, start, (places) => places.map((place) => next.get(place))),
);
const sums = entry("sums", [array(i32, "n"), array(i32, "n")], (xs, ys) =>
  zip(xs, ys).map(([x, y]) => x.add(y)),
);
const rowCount = entry("rowCount", [array(i32, "n", "m"), ragged(i32), i32], (a, b, k) =>
  a.length.add(b.length).add(k),
);
const third = entry("third", [array(f64)], (xs) => xs.map((x) => x.div(3)));

onEachBackend((on) => {
  describe.each(CHECKS.map((check, which) => ({ ...check, which })))(
    "$name",
    ({ which, good, bad, shows }) => {
      test("fails at top level with its values and line, and the context goes on", async () => {
        const message = await failureOf(on.ctx.run(atTopLevel, which, TEN, bad));
        for (const part of [...shows, "failing.ts:"]) expect(message).toContain(String(part));
        expect(message).toBe(await failureOf(reference.run(atTopLevel, which, TEN, bad)));
        expect(await on.ctx.run(atTopLevel, which, TEN, good)).toBe(
          await reference.run(atTopLevel, which, TEN, good),
        );
      });

      test("fails in any one element of a map, and the context goes on", async () => {
        const expected = await failureOf(reference.run(insideMap, which, TEN, [bad]));
        for (const at of [0, 130, 299]) {
          expect(await failureOf(on.ctx.run(insideMap, which, TEN, filled(good, at, bad)))).toBe(expected);
        }
        const args = [which, TEN, filled(good)] as const;
        expectSame(await on.ctx.run(insideMap, ...args), await reference.run(insideMap, ...args));
      });
    },
  );

  test.each(COOPERATING.map((program) => ({ name: program.name, program })))(
    "$name reports a bad index",
    async ({ program }) => {
      for (const at of [0, 299])
        expect(await failureOf(on.ctx.run(program, TEN, filled(5, at, 77)))).toContain("77");
      expectSame(await on.ctx.run(program, TEN, filled(5)), await reference.run(program, TEN, filled(5)));
    },
  );

  test("a failure in a late round of a loop is reported", async () => {
    const next = Int32Array.of(1, 2, 3, 44);
    expect(await failureOf(on.ctx.run(walk, 20, next, filled(0)))).toContain("44");
    expectSame(await on.ctx.run(walk, 4, next, filled(0)), filled(44));
  });

  test("a failure in `call` rejects the call or else the next sync, and every use of its result", async () => {
    const called = on.ctx.call(walk, 1, TEN, filled(0, 7, 55));
    expect(await failureOf(called.then(() => on.ctx.sync()))).toContain("55");
    expect(await failureOf(called.then((result) => result.values()))).toContain("55");
    expectSame(await on.ctx.run(walk, 1, TEN, filled(0)), filled(3));
  });

  test("a result with rows of differing lengths points to mapRagged", async () => {
    expect(await failureOf(on.ctx.run(uneven, [2, 3]))).toContain("mapRagged");
    expectSame(await on.ctx.run(uneven, [2, 2]), { data: Int32Array.of(0, 1, 0, 1), shape: [2, 2] });
  });

  test("an array of more than 2^31 - 1 elements is refused", async () => {
    await failureOf(on.ctx.run(huge, 65_536));
    expectSame(await on.ctx.run(huge, 1), { data: Float32Array.of(1), shape: [1, 1] });
  });

  test.each<[string, object, unknown[]]>([
    ["another typed array", sums, [new Float32Array(1), [1]]],
    ["unequal sizes under one name", sums, [[1, 2], [1]]],
    ["undefined", sums, [undefined, [1]]],
    ["a fraction", rowCount, [[], [], 1.5]],
    ["a number out of range", rowCount, [[], [], 2 ** 31]],
    ["uneven rows", rowCount, [[[1], []], [], 0]],
    ["falling offsets", rowCount, [[], { offsets: [0, 2, 1, 2], data: [1, 2] }, 0]],
  ])("%s as an argument is refused by name", async (_, program, args) => {
    const result = on.ctx.run(program as typeof sums, ...(args as [never, never]));
    await expect(result).rejects.toThrow(ArgumentError);
    await expect(result).rejects.toThrow((program as typeof sums).name);
    expectSame(await on.ctx.run(sums, [1], [2]), Int32Array.of(3));
  });

  test(on.ieee ? "f64 works" : "f64 is refused, with the option that finds a device for it", async () => {
    const result = on.ctx.run(third, [1]);
    if (on.ieee) return expectSame(await result, Float64Array.of(1 / 3));
    await expect(result).rejects.toThrow(DeviceError);
    await expect(result).rejects.toThrow('requires: ["f64"]');
    expectSame(await on.ctx.run(sums, [1], [2]), Int32Array.of(3));
  });
});
