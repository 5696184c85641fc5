// The cost oracle. It runs one case at two sizes, plainly and compiled. If a ratio of the two costs has grown, a
// third size tells whether it goes on growing.

import { ProgramError } from "../../../src/index.js";
import type { TestBackend } from "../../support/backends.js";
import type { Case } from "../case.js";
import { failureOf, type Verdict } from "../check.js";
import { DIMENSIONS, type Lengths } from "../generate/program.js";
import { argumentsOf, printEntry, traceSource, type AnyEntry } from "../source.js";
import { CountingContext } from "./compiled.js";
import { describeGrowth, grows, isExcessive, MEASURES, type Measure, type Sample } from "./measures.js";
import { plainCosts, TooDear } from "./plain.js";

/** Factors of the dimensions that grow. */
const SCALES = [1, 4, 8];
/** Steps of a chain. More would take too long where each one doubles the code. */
const CHAIN_LENGTHS = [4, 8, 12];
/** For the reference, at each size. */
const MOST_STEPS = [2e6, 1e7, 8e7];

/** The limits that `explain` may name, with what each excuses. The plain reading pays for copies itself. */
const LIMITS: readonly (readonly [pattern: RegExp, excuses: readonly Measure[]])[] = [
  [/changes size|one row after another|from left to right/, ["launches"]],
];

function atSize(subject: Case, size: number): { source: string; lengths: Lengths } {
  const { program, inputs, grows: growing = [] } = subject;
  const scaled = DIMENSIONS.map((name) => [name, inputs[0][name] * (growing.includes(name) ? size : 1)]);
  const source = printEntry(growing.includes("steps") ? { ...program, steps: size } : program);
  return { source, lengths: Object.fromEntries(scaled) };
}

async function judge(subject: Case, ctx: CountingContext): Promise<Verdict> {
  const lengthens = subject.grows!.includes("steps");
  const sizes = lengthens ? CHAIN_LENGTHS : SCALES;
  const samples: Sample[] = [];
  let suspects: readonly Measure[] = MEASURES;
  let entry: AnyEntry | undefined;
  for (const [k, size] of sizes.entries()) {
    const { source, lengths } = atSize(subject, size);
    if (!entry || lengthens) ({ entry } = traceSource(source));
    const args = argumentsOf(subject, lengths);
    const plain = plainCosts(entry, args, ctx.elementsAtOnce, MOST_STEPS[k]);
    samples.push({ size, plain, compiled: await ctx.costs(entry, args, lengthens) });
    suspects = suspects.filter((measure) => grows(samples, measure));
    if (suspects.length === 0) return { quality: "in proportion" };
  }
  const excessive = suspects.filter((measure) => isExcessive(samples, measure));
  if (excessive.length === 0) return { quality: "in proportion" };

  const named = /^Limits on its speed:(\n.+)+/m.exec(await ctx.explain(entry!))?.[0] ?? "";
  const excused = LIMITS.flatMap(([pattern, measures]) => (pattern.test(named) ? measures : []));
  const faults = excessive.filter((measure) => !excused.includes(measure));
  if (faults.length === 0) return { quality: "at a named limit" };
  const start = DIMENSIONS.map((name) => `${name} = ${subject.inputs[0][name]}`).join(", ");
  const change = lengthens ? "steps is" : `${subject.grows!.join(", ")} grows by`;
  const detail = [
    `With ${start}, where ${change} ${sizes.join(", ")}:`,
    ...faults.map((measure) => describeGrowth(samples, measure)),
    named,
  ];
  const kind = `the cost in ${faults[0]} outgrows the ${lengthens ? "program" : "data"}`;
  return { quality: "out of proportion", failure: { kind, detail: detail.join("\n").trim() } };
}

export async function checkCost(subject: Case, backend: TestBackend): Promise<Verdict> {
  const ctx = new CountingContext(backend);
  try {
    return await judge(subject, ctx);
  } catch (error) {
    if (error instanceof TooDear) return { quality: "too dear to judge" };
    if (error instanceof ProgramError) return { quality: "ProgramError" };
    return { failure: failureOf(backend.name, error) };
  } finally {
    await ctx.free();
  }
}
