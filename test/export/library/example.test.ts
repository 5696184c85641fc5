import { dirname } from "node:path";
import { expect, test } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import { beside, generate, LIBRARIES, needs, run, WARNINGS } from "./tools.js";

const EXAMPLE = "../../../examples/from-c";

const file = scratchFiles();

test("the example calls its program from C", async (context) => {
  needs(context, "gcc");
  await generate("multicore", `${EXAMPLE}/smooth.ts`, file("smooth"));
  const sources = ["-I", dirname(file("smooth.h")), beside(`${EXAMPLE}/main.c`), file("smooth.c")];
  run(["gcc", ...WARNINGS, "-march=native", ...sources, "-o", file("smooth"), ...LIBRARIES]);
  expect(run([file("smooth")])).toMatch(/the window must fit the samples.*\nThe result agrees with .*\n$/);
});
