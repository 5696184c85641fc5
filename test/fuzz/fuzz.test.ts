// A short, seeded run of the fuzzer, and tests of the fuzzer itself. `npm run fuzz` runs long.

import { describe, expect, test } from "vitest";
import { array, entry, i32 } from "kenaz";
import { backends } from "../support/backends.js";
import { range } from "../support/data.js";
import { Campaign } from "./campaign.js";
import { generateCase, type Case } from "./case.js";
import { Checker } from "./checker.js";
import { inconsistencyIn } from "./consistency.js";
import { mustFail } from "./needed.js";
import { shrink } from "./shrink.js";
import { printEntry, traceSource } from "./source.js";
import { code } from "./syntax.js";
import { I32 } from "./types.js";

/** Drivers take up to a second for each kernel. */
const RUNS = { reference: 60, cpu: 40, native: 4, opencl: 3, webgpu: 3 };

describe.each(backends)("$name", (backend) => {
  test("random programs equal the reference", async () => {
    const printed: string[] = [];
    const campaign = await new Campaign({
      venue: { backend: backend.name },
      // Backends that share a compiler get different programs.
      seed: 1000 * backend.name.length,
      runs: RUNS[backend.backend],
      jobs: 1,
      timeoutSeconds: 60,
      shrinkSeconds: 10,
      shown: 1,
      keepGoing: false,
      print: (text) => printed.push(text),
    }).run();
    expect([...campaign.failures.keys()], printed.join("\n")).toEqual([]);
    if (backend.backend === "reference")
      expect(campaign.qualities.get("varied")).toBeGreaterThan(0.7 * RUNS.reference);
  });
});

const sources = range(600).map((seed) => printEntry(generateCase(seed, { f64: true }).program));

test("programs use every combinator and scalar type", () => {
  const names = `map reduce scan scatter reduceByIndex filter partition flatMap mapRagged split slice reverse rotate
    concat transpose flat unflat sum product argmin argmax sort sortBy every some get with iota tabulate replicate
    arrayOf constant zip unzip select cond loop loopWhile assert ragged i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 bool`;
  const isUsed = (name: string) => sources.some((source) => new RegExp(`\\b${name}\\(`).test(source));
  expect(names.split(/\s+/).filter((name) => !isUsed(name))).toEqual([]);
});

test("a failing program shrinks to the part that fails", async () => {
  const seed = sources.findIndex((source) => source.includes(".rotate(") && source.length > 1500);
  const failure = { kind: "rotates", detail: "" };
  const check = async ({ program }: Case) => (printEntry(program).includes(".rotate(") ? { failure } : {});
  const { subject } = await shrink({ subject: generateCase(seed, { f64: true }), failure }, check, 60);
  expect(printEntry(subject.program)).toContain(".rotate(");
  expect(printEntry(subject.program).length).toBeLessThan(300);
  expect(subject.inputs).toEqual([{ n: 0, m: 0, k: 0 }]);
  expect(traceSource(printEntry(subject.program)).entry.name).toBe("fuzz");
});

test("a hang or a crash is one failure, and the next program runs", async () => {
  const checker = new Checker({ backend: "reference" }, 3);
  const plain = generateCase(0, { f64: true });
  const kindOf = async (body: string) =>
    (await checker.check({ ...plain, program: { ...plain.program, body: code(I32)`${body}` } })).failure
      ?.kind;
  try {
    expect(await kindOf("loopWhile(i32(0), (k) => k.ge(0), (k) => k)")).toBe("hang");
    expect(await kindOf("process.exit(3)")).toBe("crash");
    expect(await kindOf("i32(1)")).toBeUndefined();
  } finally {
    checker.stop();
  }
});

test("a failed check must be kept only if its value is needed", () => {
  const reading = (factor: number) => entry("read", [array(i32)], (xs) => xs.get(5).mul(factor));
  expect(mustFail(reading(2), [[1]])).toBe(true);
  expect(mustFail(reading(0), [[1]])).toBe(false);
  expect(
    mustFail(
      entry("divide", [i32], (x) => i32(1).div(x)),
      [0],
    ),
  ).toBe(true);
});

test("a result of rounded floats must agree with itself", () => {
  const floats = (...values: number[]) => Float32Array.from(values);
  const rows = { offsets: Int32Array.of(0, 1, 3), data: floats(1, 2, 3) };
  const lawBrokenBy = (witness: object) => inconsistencyIn([floats(1), witness])?.law;
  const pairs: [law: string, sound: object, change: object][] = [
    ["kept", { kept: floats(2, 3), bound: 1, count: 2 }, { bound: 2 }],
    ["kept", { kept: floats(2, 3), bound: 1, count: 2 }, { count: 3 }],
    ["outputs", { inputs: floats(1, 2, 1), outputs: floats(5, 6, 5) }, { outputs: floats(5, 6, 7) }],
    ["again", { forwards: floats(1, 2), again: floats(1, 2) }, { again: floats(1, 3) }],
    ["lengths", { rows, lengths: Int32Array.of(1, 2) }, { lengths: Int32Array.of(2, 1) }],
    ["offsets", rows, { data: floats(1, 2) }],
  ];
  for (const [law, sound, change] of pairs)
    expect([lawBrokenBy(sound), lawBrokenBy({ ...sound, ...change })]).toEqual([undefined, law]);
});
