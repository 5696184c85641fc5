import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { add, ArgumentError, array, entry, f32, i32, loopWhile, max, newConfig, newContext } from "kenaz";
import { replicate, zip, type Arr, type Context, type F32 } from "kenaz";
import { checkAgainstReference } from "kenaz/testing";
import * as workloads from "../../bench/workloads.js";
import { compiledBackends } from "../support/backends.js";
import { onEachBackend, reference } from "../support/harness.js";

const seed = 1;

/** A backend that computes another program in place of the one it is given. */
function running(other: object): Context {
  const run = (_: unknown, ...args: unknown[]) =>
    reference.run(other as typeof workloads.prefix, ...(args as [never]));
  return { run, info: async () => ({ backend: "cpu" }) } as unknown as Context;
}

const onFloats = (body: (xs: Arr<F32>) => object) => entry("floats", [array(f32)], body);
const messageOf = (check: Promise<void>) =>
  check.then(
    () => "passed",
    (error: Error) => error.message,
  );

describe("a difference", () => {
  const doubled = entry("doubled", [array(i32)], (xs) => ({ twice: xs.map((x) => x.mul(2)) }));
  const wrongTail = entry("wrongTail", [array(i32)], (xs) => ({
    twice: xs.map((x, i) => x.mul(i32(i.lt(4)).add(1))),
  }));

  test("shows the shrunk input, both results, the first index and the seed", async () => {
    const message = await messageOf(checkAgainstReference(running(wrongTail), doubled, { seed }));
    expect(message.split("\n  ")).toEqual([
      'Entry "doubled" differs on cpu: result.twice[4] is 1, but the reference gives 2.',
      "Arguments: [[0, 0, 0, 0, 1]]",
      "On cpu: { twice: [0, 0, 0, 0, 1] }",
      "On the reference: { twice: [0, 0, 0, 0, 2] }",
      expect.stringContaining("{ seed: 1 }"),
    ]);
  });

  test("is found again from the seed that it names", async () => {
    const first = await messageOf(checkAgainstReference(running(wrongTail), doubled));
    const named = Number(/seed: (-?\d+)/.exec(first)![1]);
    expect(await messageOf(checkAgainstReference(running(wrongTail), doubled, { seed: named }))).toBe(first);
  });

  test("may be a check that only the backend fails", async () => {
    const failing = entry("failing", [array(i32)], (xs) => ({ twice: xs.map((_, i) => xs.get(i.add(1))) }));
    await expect(checkAgainstReference(running(failing), doubled, { seed })).rejects.toThrow(
      /differs.*out of bounds/,
    );
  });
});

describe("floats", () => {
  const waves = (xs: Arr<F32>) => xs.map((x, i) => x.add(f32(i)).sin().mul(1000));
  const sum = (xs: Arr<F32>) => xs.sum();
  const backwards = (xs: Arr<F32>) => xs.reverse().sum();
  const centred = (total: typeof sum) => (xs: Arr<F32>) => {
    const mean = total(xs).div(f32(xs.length));
    return [total(xs.map((x) => x.sub(mean))), xs.filter((x) => x.gt(mean))];
  };

  test.each<[string, (xs: Arr<F32>) => object, (xs: Arr<F32>) => object]>([
    ["a regrouped sum that cancels", (xs) => sum(waves(xs)), (xs) => backwards(waves(xs))],
    ["a sum that should be zero, and a comparison with a mean", centred(sum), centred(backwards)],
    [
      "a branch on a last bit",
      (xs) => xs.map((x) => x.div(3).mul(3).lt(x)),
      (xs) =>
        xs.map((x) =>
          x
            .mul(1 / 3)
            .mul(3)
            .lt(x),
        ),
    ],
  ])("%s is no failure", async (_, one, other) => {
    await expect(
      checkAgainstReference(running(onFloats(other)), onFloats(one), { seed }),
    ).resolves.toBeUndefined();
  });

  test.each<[string, (xs: Arr<F32>) => object]>([
    ["one element lost in a thousand", (xs) => sum(xs.filter((_, i) => i.ne(1000)))],
    ["an error of one part in a thousand", (xs) => sum(xs).mul(1.001)],
    ["NaN", (xs) => sum(xs).add(NaN)],
    ["an infinity", (xs) => sum(xs).add(Infinity)],
  ])("%s is a failure", async (_, wrong) => {
    await expect(checkAgainstReference(running(onFloats(wrong)), onFloats(sum), { seed })).rejects.toThrow(
      "differs",
    );
  });

  test.each<[string, (xs: Arr<F32>) => Arr<F32>]>([
    ["the size of a result", (xs) => xs.filter((x) => x.div(3).mul(3).lt(x))],
    ["infinite or NaN", (xs) => xs.map((x) => x.add(1).sub(x.add(1).add(0)).sqrt())],
  ])("where rounding decides %s, the check says that it could not judge", async (reason, body) => {
    const other = running(onFloats((xs) => body(xs).map((x) => x.add(1000))));
    const onUnjudged = (message: string) => {
      throw new Error(message);
    };
    const parameters = [fc.constant(Float32Array.from({ length: 20 }, (_, i) => i / 7))] as const;
    const check = checkAgainstReference(other, onFloats(body), { seed, numRuns: 2, parameters, onUnjudged });
    await expect(check).rejects.toThrow(new RegExp(`2 of 2 runs that could not be judged[^]*${reason}`));
  });

  test("the tolerance can be widened, or made exact", async () => {
    const [off, regrouped] = [running(onFloats((xs) => sum(xs).mul(1.001))), running(onFloats(backwards))];
    await expect(
      checkAgainstReference(off, onFloats(sum), { seed, tolerance: 0.01 }),
    ).resolves.toBeUndefined();
    await expect(checkAgainstReference(regrouped, onFloats(sum), { seed, tolerance: 0 })).rejects.toThrow(
      "differs",
    );
  });

  test("a loop that runs until its floats settle does not hang the check", async () => {
    const settled = (x: F32) =>
      loopWhile(
        x,
        (y) => y.add(1).sub(1).ne(y),
        (y) => y.add(1).sub(1),
      );
    const [right, wrong] = [0, 5].map((by) => entry("settle", [f32], (x) => settled(x).add(by)));
    await expect(checkAgainstReference(running(wrong), right, { seed, numRuns: 3 })).rejects.toThrow(
      "differs",
    );
  });
});

describe("laws", () => {
  const vouched = { associative: true };
  const failureOf = (body: (xs: Arr<F32>) => object) =>
    messageOf(checkAgainstReference(reference, onFloats(body), { seed }));

  test("a broken one is found even where the results agree, with the operator's line", async () => {
    expect(await failureOf((xs) => xs.scan((a, b) => a.sub(b), 0, vouched))).toMatch(
      /scan at .*reference.test.ts:\d+ .*not (associative|neutral)/,
    );
    expect(await failureOf((xs) => xs.reduce(max, 0))).toContain("not neutral");
  });

  test("commuting is required of reduceByIndex, and where it is declared", async () => {
    const first = (a: F32, b: F32) => f32(a.eq(0)).mul(b).add(a);
    const bins = (xs: Arr<F32>) =>
      replicate(1, f32(0)).reduceByIndex(
        first,
        0,
        xs.map(() => i32(0)),
        xs,
        vouched,
      );
    expect(await failureOf((xs) => xs.reduce(first, 0))).toBe("passed");
    expect(await failureOf((xs) => xs.reduce(first, 0, { ...vouched, commutative: true }))).toContain(
      "not commutative",
    );
    expect(await failureOf(bins)).toContain("not commutative");
  });

  test("none is required of a fold that tracing put in order", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(await failureOf((xs) => xs.scan((a, b) => a.sub(b), 0))).toBe("passed");
    expect(warn.mock.calls).toEqual([[expect.stringContaining("from left to right")]]);
  });

  test("they need hold only on the elements that the operator meets", async () => {
    expect(await failureOf((xs) => xs.map((x) => x.abs()).reduce(max, 0))).toBe("passed");
  });
});

describe("discards", () => {
  const gather = entry("gather", [array(f32), array(i32)], (xs, at) => at.map((i) => xs.get(i)));
  const never = entry("never", [array(i32)], (xs) => xs.map((x) => x.div(x.sub(x))));
  const unnamed = entry("unnamed", [array(i32), array(i32), array(i32)], (...all) => zip(...all));
  const exact = entry("exact", [array(i32, 1), i32], (xs, i) => xs.get(i.sub(12_345)));

  test("some are no failure", async () => {
    await expect(checkAgainstReference(reference, gather, { seed })).resolves.toBeUndefined();
  });

  test.each([never, unnamed, exact].map((program) => [program.name, program]))(
    "nearly all are reported: %s",
    async (_, program) => {
      const check = checkAgainstReference(reference, program as typeof never, { seed, numRuns: 20 });
      await expect(check).rejects.toThrow(/hardly tested[^]*first failed with/);
    },
  );

  test("a generator of one's own mends that", async () => {
    const options = { seed, parameters: [undefined, fc.constant(12_345)] } as const;
    await expect(checkAgainstReference(reference, exact, options)).resolves.toBeUndefined();
  });
});

test("misuse is refused, and not taken for a counterexample", async () => {
  const { prefix } = workloads;
  const freed = newContext(newConfig({ backend: "reference" }));
  await freed.free();
  for (const check of [
    () => checkAgainstReference(freed, prefix),
    () => checkAgainstReference(prefix as never, prefix),
    () => checkAgainstReference(reference, add as never),
    () => checkAgainstReference(reference, prefix, { numRuns: 0 }),
    () => checkAgainstReference(reference, prefix, { onUnjudged: "fail" as never }),
    () => checkAgainstReference(reference, prefix, new Map() as never),
    () => checkAgainstReference(reference, prefix, {}, {}),
    () => checkAgainstReference(reference, prefix, { parameters: [fc.string() as never] }),
  ]) {
    await expect(check()).rejects.toThrow(ArgumentError);
  }
});

onEachBackend(
  (on) => {
    test.each(Object.keys(workloads))("the benchmark's %s passes as it is", async (name) => {
      const program = workloads[name as "prefix"];
      // The operator of mss is associative only for as long as its sums do not overflow.
      const parameters = name === "mss" ? [fc.int32Array({ min: -100, max: 100, size: "medium" })] : [];
      await expect(
        checkAgainstReference(on.ctx, program, {
          seed,
          numRuns: 20,
          maxSize: 70,
          parameters: parameters as never,
        }),
      ).resolves.toBeUndefined();
    });
  },
  compiledBackends.filter(({ backend }) => backend === "cpu"),
);

describe("products of floats", () => {
  const products = onFloats((xs) => xs.scan((a, b) => a.mul(b), 1));

  test("pass though regrouping them underflows or overflows", async () => {
    const ctx = newContext(newConfig({ backend: "cpu" }));
    onTestFinished(() => ctx.free());
    const options = { seed: 5, onUnjudged: () => {} };
    expect(await messageOf(checkAgainstReference(ctx, products, options))).toBe("passed");
  });

  test("are not judged then, and one warning says so", async () => {
    const product = (xs: Arr<F32>) => xs.reduce((a, b) => a.mul(b), 1);
    const regrouped = running(onFloats((xs) => product(xs.reverse())));
    const options = {
      seed,
      numRuns: 3,
      parameters: [fc.constant(Float32Array.from({ length: 13 }, (_, i) => (i < 6 ? 1e-6 : 1e6)))] as const,
    };
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(await messageOf(checkAgainstReference(regrouped, onFloats(product), options))).toBe("passed");
    expect(warn.mock.calls).toEqual([
      [
        expect.stringMatching(
          /"floats" .* 3 of 3 runs that could not be judged[^]*product of floats[^]*seed: 1/,
        ),
      ],
    ]);
  });

  test("still fail where they are wrong", async () => {
    const late = onFloats((xs) => xs.scan((a, b) => a.mul(b), 1, { exclusive: true }));
    expect(await messageOf(checkAgainstReference(running(late), products, { seed }))).toContain("differs");
  });
});
