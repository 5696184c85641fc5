// client.c checks each library from the inside. Here it is built with each compiler and sanitizer, and for arm64.

import { dirname } from "node:path";
import { expect, test } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import {
  beside,
  generate,
  isInstalled,
  LIBRARIES,
  needs,
  needsOpenCL,
  run,
  SANITIZED,
  WARNINGS,
} from "./tools.js";

const file = scratchFiles();
const WRAPPED = ["malloc", "calloc", "realloc", "posix_memalign"].map((name) => `-Wl,--wrap=${name}`);

async function build(
  backend: string,
  options: readonly string[],
  [compiler, ...flags]: readonly string[],
): Promise<string> {
  await generate(backend, "program.ts", file("program"), ...options);
  const sources = ["-I", dirname(file("program.h")), beside("client.c"), file("program.c")];
  run([compiler, ...WARNINGS, ...sources, "-o", file("client"), ...WRAPPED, ...LIBRARIES, ...flags]);
  return file("client");
}

/** The client's one line of output is a report. */
function expectReport(printed: string): void {
  const { memory, events, kenaz } = JSON.parse(printed);
  expect(memory).toEqual({ "default space": kenaz.peakBytes });
  expect(events[0]).toEqual({
    name: expect.stringContaining("reduce"),
    entry: "dot",
    description: expect.stringMatching(/program\.ts:\d+$/),
    runs: 1,
    duration: expect.any(Number),
  });
}

const FOUR_LANES = ["--lanes", "4"];

test.for([
  ["c", [], ["gcc", "-O3", "-march=native"]],
  ["multicore", [], ["clang", "-O1"]],
  ["multicore", FOUR_LANES, ["gcc", ...SANITIZED]],
  ["multicore", FOUR_LANES, ["gcc", "-fsanitize=thread"]],
] as const)("%s %j, built by %j", async ([backend, options, compiler], context) => {
  needs(context, compiler[0]);
  expectReport(run([await build(backend, options, compiler)]));
});

test("multicore on arm64", async (context) => {
  needs(context, "gcc-aarch64-linux-gnu", isInstalled("aarch64-linux-gnu-gcc"));
  needs(context, "qemu-user", isInstalled("qemu-aarch64"));
  const client = await build("multicore", FOUR_LANES, ["aarch64-linux-gnu-gcc", "-O1", "-static"]);
  expectReport(run(["qemu-aarch64", client]));
});

test.for([
  ["gpu", ["gcc", "-O2"]],
  ["cpu", ["clang"]],
] as const)("opencl with the %s schedule, built by %j", async ([schedule, compiler], context) => {
  needsOpenCL(context);
  needs(context, compiler[0]);
  expectReport(run([await build("opencl", ["--schedule", schedule], [...compiler, "-lOpenCL"]), "brief"]));
});
