import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { add, array, assert, entry, f32, i32, iota, replicate, zip, type Context } from "kenaz";
import { checkAgainstReference } from "kenaz/testing";
import { compiledBackends } from "../support/backends.js";
import { onEachBackend, reference } from "../support/harness.js";

const seed = 1;
const places = (xs) => xs.length.div(3).add(1);
const indicesOf = (xs) => xs.map((x, i) => x.add(i.mul(i)).abs().mod(places(xs)));

/** Each is a way to scatter, of which the reference's own is `last`. */
const last = (target, indices, values, _field = 0) => target.scatter(indices, values);
const first = (target, indices, values) => target.scatter(indices.reverse(), values.reverse());
/** The writers go in another order for each field. */
function shuffled(target, indices, values, field = 0) {
  const order = iota(indices.length).map((i) =>
    i
      .mul(7919)
      .add(field * 5)
      .mod(indices.length),
  );
  const inOrder = (xs) => order.map((i) => xs.get(i));
  return target.scatter(inOrder(indices), inOrder(values));
}

const spread = (scatter, xs, field = 0) => scatter(replicate(places(xs), i32(-1)), indicesOf(xs), xs, field);
const USES = {
  "as it is": spread,
  "mapped and reversed": (scatter, xs) =>
    spread(scatter, xs)
      .map((x) => x.mul(x).add(1))
      .reverse(),
  "as floats": (scatter, xs) => spread(scatter, xs).map((x) => f32(x).div(3).add(0.1)),
  "of rows": (scatter, xs) =>
    scatter(
      replicate(places(xs), replicate(2, i32(0))),
      indicesOf(xs),
      xs.map((x) => iota(2).map((j) => x.add(j))),
    ),
  summed: (scatter, xs) => spread(scatter, xs).sum(),
  scanned: (scatter, xs) => spread(scatter, xs).scan(add, 0),
  filtered: (scatter, xs) => spread(scatter, xs).filter((x) => x.mod(2).eq(0)),
  "as the indices of another": (scatter, xs) => spread(scatter, spread(scatter, xs)),
};
const ELEMENTWISE = Object.keys(USES).slice(0, 4);

const programOf = (body) => entry("scattered", [array(i32)], body);

/** Checks `body` against a backend that computes `other`. Gives what it said of unjudged runs. */
async function check(body, other, options = {}): Promise<string | undefined> {
  const program = programOf(other);
  const ctx = { run: (_, xs) => reference.run(program, xs), info: async () => ({ backend: "cpu" }) };
  let said: string | undefined;
  const onUnjudged = (message: string) => void (said = message);
  await checkAgainstReference(ctx as unknown as Context, programOf(body), {
    seed,
    numRuns: 30,
    onUnjudged,
    ...options,
  });
  return said;
}

const large = {
  numRuns: 2,
  parameters: [fc.noShrink(fc.int32Array({ minLength: 300, maxLength: 300, min: 0, max: 9999 }))],
};

describe.each(Object.keys(USES))("a scatter %s", (name) => {
  const using = (scatter) => (xs) => USES[name](scatter, xs);

  test("is right if the first value stays", async () => {
    expect(await check(using(last), using(first), { maxSize: 300 })).toBeUndefined();
  });

  test("is right if any value stays", async () => {
    expect(await check(using(last), using(shuffled), { maxSize: 8 })).toBeUndefined();
  });

  test("is judged at any size, or else the check says so", async () => {
    const said = await check(using(last), using(shuffled), large);
    if (ELEMENTWISE.includes(name)) expect(said).toBeUndefined();
    else expect(said).toMatch(/2 of 2 runs that could not be judged[^]*scatter/);
  });

  test("is wrong if colliding values are all dropped", async () => {
    const dropping = (target, indices, values) => {
      const ones = indices.map(() => i32(1));
      const counts = replicate(target.length, i32(0)).reduceByIndex(add, 0, indices, ones);
      return target.scatter(
        indices.map((at) => at.sub(i32(counts.get(at).gt(1)).mul(5000))),
        values,
      );
    };
    const wrong = "differs on cpu";
    await expect(check(using(last), using(dropping))).rejects.toThrow(wrong);
    if (ELEMENTWISE.includes(name))
      await expect(check(using(last), using(dropping), large)).rejects.toThrow(wrong);
  });
});

test("the fields of an element may come from different values", async () => {
  const pairs = (xs) => last(replicate(places(xs), [i32(-1), i32(-1)]), indicesOf(xs), zip(xs, xs));
  const mixed = (xs) => zip(spread(shuffled, xs, 0), spread(shuffled, xs, 1));
  expect(await check(pairs, mixed, large)).toBeUndefined();
});

test("the failure points at the value that was never given, and not at a lawful difference", async () => {
  const options = { parameters: [fc.constant(Int32Array.of(1, 2, 3, 4))] };
  const halves = (scatter, xs) =>
    scatter(
      replicate(2, i32(0)),
      xs.map((_, i) => i.div(2)),
      xs,
    );
  await expect(
    check(
      (xs) => halves(last, xs),
      (xs) => halves(first, xs).with(1, 2),
      options,
    ),
  ).rejects.toThrow(/result\[1\] is 2, but the reference gives 4[^]*no choice among its values/);
});

test("two uses of one scatter must agree", async () => {
  const twice = (xs) => Array(2).fill(spread(last, xs));
  await expect(check(twice, (xs) => [spread(last, xs), spread(first, xs)])).rejects.toThrow("no choice");
});

test("a result that no scatter reaches is judged beside one that cannot be", async () => {
  const both = (scatter, by) => (xs) => [spread(scatter, xs).sum(), xs.sum().add(by)];
  await expect(check(both(last, 0), both(shuffled, 1), large)).rejects.toThrow(/result\[1\] is/);
});

test("one choice may add collisions before those of another scatter", async () => {
  const options = { numRuns: 1, parameters: [fc.constant(Int32Array.from({ length: 60 }, (_, i) => i))] };
  const three = (early, late) => (xs) => {
    const into = (scatter, share) =>
      scatter(
        replicate(xs.length, i32(0)),
        xs.map((x) => x.div(share)),
        xs,
      );
    const share = i32(3).sub(into(early, 3).get(0));
    return [into(late, share), into(late, 3)];
  };
  expect(await check(three(last, last), three(first, first), options)).toBeUndefined();
  expect(await check(three(last, last), three(first, shuffled), options)).toMatch("could not be judged");
});

test("a failed check is right only if some choice fails it", async () => {
  const options = { parameters: [fc.constant(Int32Array.of(1, 2, 3))] };
  const unless = (scatter, banned) => (xs) => {
    const kept = scatter(
      replicate(1, i32(0)),
      xs.map(() => i32(0)),
      xs,
    ).get(0);
    return assert(kept.ne(banned), "banned", kept);
  };
  expect(await check(unless(last, 1), unless(first, 1), options)).toBeUndefined();
  await expect(check(unless(last, 9), unless(first, 1), options)).rejects.toThrow(/differs.*banned/);
});

onEachBackend((on) => {
  test("a colliding scatter passes, with every run judged", async () => {
    const said: string[] = [];
    const program = programOf((xs) => USES["mapped and reversed"](last, xs));
    await checkAgainstReference(on.ctx, program, {
      seed,
      numRuns: 30,
      onUnjudged: (message) => said.push(message),
    });
    expect(said).toEqual([]);
  });
}, compiledBackends);
