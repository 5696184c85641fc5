import fc from "fast-check";
import { describe, test } from "vitest";
import type { Context, Entry } from "kenaz";
import { arbitraryArguments } from "kenaz/testing";
import { expectSame, once, onEachBackend, reference } from "../support/harness.js";
import { versionsOf } from "../support/tuning.js";
import { FLAT, flatArguments } from "./programs/flat.js";
import { RAGGED, raggedArguments, REGULAR, regularArguments } from "./programs/nested.js";
import { LENGTHS, ROW_LENGTHS, SHAPES } from "./programs/sizes.js";

type Inputs = Record<string, readonly unknown[]>;

function casesFor(entries: readonly object[], inputs: Inputs) {
  return (entries as Entry<unknown[], object>[]).map((entry) => {
    const run = (ctx: Context, args: readonly unknown[]) => ctx.run(entry, ...(args as never[]));
    const answers = once(() => Promise.all(Object.values(inputs).map((args) => run(reference, args))));

    async function check(ctx: Context, label: string, numRuns: number): Promise<void> {
      const agrees = async (args: unknown[]) =>
        expectSame(await run(ctx, args), await run(reference, args), label);
      await fc.assert(fc.asyncProperty(arbitraryArguments(entry, { maxSize: 300 }), agrees), {
        seed: 1,
        numRuns,
      });
      for (const [k, [size, args]] of Object.entries(inputs).entries()) {
        expectSame(await run(ctx, args), (await answers())[k], `${label}, size ${size}`);
      }
    }
    return { name: entry.name, entry, check };
  });
}

const flat = casesFor(FLAT, Object.fromEntries(LENGTHS.map((n) => [n, flatArguments(n)])));
const nested = [
  ...casesFor(REGULAR, Object.fromEntries(SHAPES.map(([n, m]) => [`${n} × ${m}`, regularArguments(n, m)]))),
  ...casesFor(
    RAGGED,
    Object.fromEntries(ROW_LENGTHS.map((lengths, k) => [`case ${k}`, raggedArguments(lengths)])),
  ),
];

onEachBackend((on) => {
  describe("at top level", () => {
    test.each(flat)("$name equal the reference", ({ check }) =>
      check(on.fresh({ numThreads: 3 }), "default", 30),
    );
  });

  describe("nested", () => {
    test.each(nested)("$name equal the reference in every version", async ({ entry, check }) => {
      for (const tuning of await versionsOf(on.ctx, entry)) {
        await check(on.fresh({ numThreads: 3 }, tuning), JSON.stringify(tuning), 12);
      }
    });
  });
});
