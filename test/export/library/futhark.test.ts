// Against the real compiler: its header must fit our library, and one client must see the same in both.

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import { beside, generate, isInstalled, LIBRARIES, needs, needsOpenCL, run } from "./tools.js";

const file = scratchFiles();
const read = (name: string): string => readFileSync(file(name), "utf8");
const namesIn = (header: string): string[] =>
  read(header).match(/\bfuthark_\w+(?=\()|(?<=#define )FUTHARK_\w+/g) ?? [];

function comparable(name: string): unknown {
  const { backend, types, entry_points } = JSON.parse(read(name));
  const withoutNames = (key: string, value: unknown): unknown =>
    key === "name" || key === "tuning_params" ? undefined : value;
  return { backend, types, entries: JSON.parse(JSON.stringify(entry_points, withoutNames)) };
}

test.for(["c", "multicore", "opencl"])(
  "a client of futhark %s links with our library, and prints the same",
  async (backend, context) => {
    context.skip(
      !isInstalled("futhark"),
      'futhark is not on the PATH. Add it with: export PATH="$(bench/install-futhark):$PATH"',
    );
    needs(context, "gcc");
    if (backend === "opencl") needsOpenCL(context);
    run(["futhark", backend, "-w", "--library", beside("common.fut"), "-o", file("theirs")]);
    await generate(backend, "common.ts", file("ours"), "--prefix", "futhark", "--lanes", "4");

    expect(namesIn("ours.h")).toEqual(expect.arrayContaining(namesIn("theirs.h")));
    // A function that the two declare differently is an error here.
    run(["gcc", "-fsyntax-only", "-include", file("theirs.h"), "-x", "c", file("ours.h")]);
    expect(comparable("ours.json")).toEqual(comparable("theirs.json"));

    run(["gcc", "-c", "-I", dirname(file("theirs.h")), beside("common-client.c"), "-o", file("client.o")]);
    const [theirs, ours] = ["theirs", "ours"].map((name) => {
      const libraries = [...LIBRARIES, ...(backend === "opencl" ? ["-lOpenCL"] : [])];
      run(["gcc", "-w", file("client.o"), file(`${name}.c`), "-o", file(name), ...libraries]);
      return run([file(name)]);
    });
    expect(ours).toBe(theirs);
    expect(ours).toContain("  12.5 9\n");
  },
);
