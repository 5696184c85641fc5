// Runs one case on a backend and on the reference.

import { newConfig, newContext, ProgramError, type Context } from "../../src/index.js";
import { tuningParamsOf } from "../../src/runtime/calls/context.js";
import { describeDifference, firstDifference } from "../../src/testing/compare.js";
import type { TestBackend } from "../support/backends.js";
import { TUNING_VALUES, type Case } from "./case.js";
import { inconsistencyIn } from "./consistency.js";
import { mustFail } from "./needed.js";
import { Random } from "./random.js";
import { argumentsOf, printEntry, traceSource, type AnyEntry } from "./source.js";

export interface Failure {
  /** Failures of one kind may stand for one another while shrinking. */
  readonly kind: string;
  readonly detail: string;
  readonly tuning?: Readonly<Record<string, number>>;
}

/** What the reference made of the first input. A run on the reference alone tests the generator, so it
 * also tells the `values` that are `varied` by other data from those that are `constant`. */
export type Quality = "values" | "varied" | "constant" | "empty" | "ProgramError";

/** What the cost oracle made of a program. */
export type Proportion = "in proportion" | "out of proportion" | "at a named limit" | "too dear to judge";

export interface Verdict {
  readonly quality?: Quality | Proportion;
  readonly failure?: Failure;
}

const reference = newContext(newConfig({ backend: "reference" }));

export function failureOf(stage: string, error: unknown): Failure {
  const gist = String(error).split("\n")[0].replace(/\d+/g, "#").slice(0, 100);
  return { kind: `${stage}: ${gist}`, detail: (error as Error).stack ?? String(error) };
}

function attempt(ctx: Context, entry: AnyEntry, args: never[]): Promise<unknown> {
  return ctx
    .run(entry, ...args)
    .catch((error) => (error instanceof ProgramError ? error : Promise.reject(error)));
}

function isEmpty(value: unknown): boolean {
  if (ArrayBuffer.isView(value)) return value.byteLength === 0;
  if (typeof value !== "object" || value === null) return false;
  return "data" in value ? isEmpty(value.data) : Object.values(value).every(isEmpty);
}

async function qualityOf(
  subject: Case,
  entry: AnyEntry,
  result: unknown,
  backend: TestBackend,
): Promise<Quality> {
  if (result instanceof ProgramError) return "ProgramError";
  if (isEmpty(result)) return "empty";
  if (backend.backend !== "reference") return "values";
  const other = await attempt(
    reference,
    entry,
    argumentsOf({ ...subject, seed: ~subject.seed }, subject.inputs[0]),
  );
  return other instanceof ProgramError || firstDifference(other, result) ? "varied" : "constant";
}

async function drawTuning(
  subject: Case,
  entry: AnyEntry,
  backend: TestBackend,
): Promise<Record<string, number>> {
  if (!subject.tunesByName) return {};
  const random = new Random(subject.seed);
  const ctx = newContext(backend.config());
  const params = await tuningParamsOf(ctx, entry).finally(() => ctx.free());
  return Object.fromEntries(params.map((param) => [param.name, random.pick(TUNING_VALUES[param.class])]));
}

/** A backend may drop a check whose value is not needed, unless it is an `assert`, and may add none. */
function judge(entry: AnyEntry, args: never[], actual: unknown, expected: unknown): Failure | undefined {
  if (expected instanceof ProgramError) {
    if (actual instanceof ProgramError) return undefined;
    if (expected.message.startsWith("Assertion failed"))
      return { kind: "lost an assert", detail: expected.message };
    return mustFail(entry, args) ? { kind: "dropped a needed check", detail: expected.message } : undefined;
  }
  if (actual instanceof ProgramError) return { kind: "added a ProgramError", detail: actual.message };
  const difference = firstDifference(actual, expected);
  return difference && { kind: "wrong result", detail: describeDifference(difference) };
}

/** An inexact program has every guard, so it never fails. Its result must agree with itself. */
async function judgeInexact(
  subject: Case,
  run: () => Promise<unknown>,
  expected: unknown,
): Promise<Failure | undefined> {
  if (expected instanceof ProgramError)
    return { kind: "an inexact program fails on the reference", detail: expected.message };
  const actual = await run();
  if (actual instanceof ProgramError) return { kind: "added a ProgramError", detail: actual.message };
  const found = inconsistencyIn(actual);
  if (found) return { kind: `inconsistent ${found.law}`, detail: found.detail };
  // Only a histogram of floats may round differently from one run to the next.
  if (printEntry(subject.program).includes(".reduceByIndex(")) return undefined;
  const change = firstDifference(await run(), actual);
  return change && { kind: "differs between runs", detail: describeDifference(change, "the first run gave") };
}

async function compare(
  subject: Case,
  entry: AnyEntry,
  inputs: never[][],
  expected: unknown[],
  backend: TestBackend,
): Promise<Failure | undefined> {
  let ctx: Context | undefined;
  let tuning: Record<string, number> = {};
  try {
    tuning = await drawTuning(subject, entry, backend);
    const config = backend.config({ ...subject.options, logger: () => {} });
    for (const [name, value] of Object.entries(tuning)) config.setTuningParam(name, value);
    ctx = newContext(config);
    for (const [k, args] of inputs.entries()) {
      const run = attempt.bind(undefined, ctx, entry, args);
      const failure = subject.program.inexact
        ? await judgeInexact(subject, run, expected[k])
        : judge(entry, args, await run(), expected[k]);
      const aside = subject.program.laws === "broken" ? ", beside a fold that breaks the laws" : "";
      if (failure) return { ...failure, kind: failure.kind + aside, tuning };
    }
    return undefined;
  } catch (error) {
    return { ...failureOf(backend.name, error), tuning };
  } finally {
    await ctx?.free();
  }
}

export async function check(subject: Case, backend: TestBackend): Promise<Verdict> {
  try {
    const { entry, warnings } = traceSource(printEntry(subject.program));
    const refuted = warnings.find((text) => text.includes("from left to right"));
    if (refuted && subject.program.laws !== "broken")
      return { failure: { kind: "a lawful fold was made sequential", detail: refuted } };
    const inputs = subject.inputs.map((lengths) => argumentsOf(subject, lengths));
    const expected = await Promise.all(inputs.map((args) => attempt(reference, entry, args)));
    const quality = await qualityOf(subject, entry, expected[0], backend);
    return { quality, failure: await compare(subject, entry, inputs, expected, backend) };
  } catch (error) {
    return { failure: failureOf("tracer or reference", error) };
  }
}
