// Holds the reader of exported executables, under sanitizers, to that of src/io.

import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ArgumentError } from "../../../src/errors.js";
import { writeBinary, writeText } from "../../../src/io/index.js";
import { readTyped } from "../../../src/io/read.js";
import { formatType } from "../../../src/io/value.js";
import { TYPES } from "../../io/values.js";
import { caseOf, type Case } from "./cases.js";

interface Answer {
  readonly failure: string;
  readonly text: string;
  readonly binary: Buffer;
}

export interface Findings {
  /** How many inputs both readers accepted. */
  readonly accepted: number;
  readonly differences: readonly string[];
}

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export function buildHarness(folder: string): string {
  const harness = join(folder, "harness");
  const [compiler, ...own] = (process.env.CC || "cc").split(/\s+/);
  const flags =
    "-std=c99 -O1 -g -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all";
  const files = ["-I", here("../../../src/embedded/c"), here("harness.c"), "-o", harness, "-lm"];
  execFileSync(compiler, [...own, ...flags.split(" "), ...files]);
  return harness;
}

function request({ input, types, record }: Case): Uint8Array[] {
  const lines = [
    [types.length, record.start, record.fields.length, input.length],
    ...types.map(({ type, shape }) => [
      TYPES.indexOf(type),
      shape.length,
      ...shape.map((size) => size ?? -1),
    ]),
  ];
  return [Buffer.from(lines.map((numbers) => `${numbers.join(" ")}\n`).join("")), input];
}

function parseAnswers(output: Buffer): Answer[] {
  const answers: Answer[] = [];
  for (let at = 0; at < output.length;) {
    const lengths = output.toString("latin1", at, (at = output.indexOf("\n", at) + 1)).split(" ");
    const [failure, text, binary] = lengths.map((length) => output.subarray(at, (at += Number(length))));
    answers.push({ failure: failure.toString(), text: text.toString(), binary });
  }
  return answers;
}

function expectedAnswer({ input, types, record }: Case): Answer {
  try {
    const values = readTyped(input, types, {}, [record]);
    const text = values.map((value) => `${writeText(value)}\n`).join("");
    return { failure: "", text, binary: Buffer.concat(values.map(writeBinary)) };
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    return { failure: error.message, text: "", binary: Buffer.alloc(0) };
  }
}

/** Takes out the two ways in which the words may differ. */
const essence = (failure: string): string =>
  failure
    // src/io has a quick way to read common numbers, which finds that an array is cut off a step later.
    .replace(/(the input ends too soon).*/, "$1")
    // Which characters can be printed, C knows only roughly.
    .replace(/(but found )(the byte 0x[c-f].|"\P{ASCII}")\.$/u, "$1");

function agree(actual: Answer, expected: Answer): boolean {
  if (essence(actual.failure) !== essence(expected.failure) || actual.text !== expected.text) return false;
  // Converting a NaN may change its payload.
  return expected.text.includes("nan") || actual.binary.equals(expected.binary);
}

function describeCase(seed: number, { input, types }: Case): string {
  const bytes = JSON.stringify(Buffer.from(input.subarray(0, 300)).toString("latin1"));
  return `Seed ${seed}: ${bytes} as ${types.map(formatType).join(" ")}`;
}

const show = ({ failure, text }: Answer): string => (failure || text).slice(0, 400);

/** Runs the cases of `count` seeds. The caller silences the warnings of src/io. */
export function compareReaders(harness: string, firstSeed: number, count: number): Findings {
  const cases = Array.from({ length: count }, (_, k) => caseOf(firstSeed + k));
  const input = Buffer.concat(cases.flatMap(request));
  const { status, stdout, stderr } = spawnSync(harness, { input, maxBuffer: 2 ** 30, timeout: 100_000 });
  const answers = parseAnswers(stdout);
  const differences = answers.flatMap((actual, k) => {
    const expected = expectedAnswer(cases[k]);
    if (agree(actual, expected)) return [];
    return `${describeCase(firstSeed + k, cases[k])}\n  C:      ${show(actual)}\n  src/io: ${show(expected)}`;
  });
  if (status !== 0 || answers.length < count) {
    const report = stderr.toString().replace(/^Warning: .*\n/gm, "");
    differences.push(
      `The harness ended with ${status} before seed ${firstSeed + answers.length}.\n${report}`,
    );
  }
  return { accepted: answers.filter(({ failure }) => !failure).length, differences };
}
