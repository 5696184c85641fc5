// opencl-client.c opens many contexts, so it runs on Oclgrind, which builds quickly and reports stray accesses.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { scratchFiles } from "../../cli/command.js";
import { beside, generate, LIBRARIES, needs, needsOpenCL, run, SANITIZED, WARNINGS } from "./tools.js";

const OCLGRIND = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";

const file = scratchFiles();

test("devices, build options, dumps, the cache file and the caller's queue", async (context) => {
  needsOpenCL(context);
  needs(context, "gcc");
  needs(context, "oclgrind", existsSync(OCLGRIND));
  const folder = dirname(file("oclgrind.icd", OCLGRIND));
  await generate("opencl", "program.ts", file("program"), "--default-group-size", "8");
  const sources = ["-I", folder, beside("opencl-client.c"), file("program.c")];
  run(["gcc", ...WARNINGS, ...SANITIZED, ...sources, "-o", file("client"), ...LIBRARIES, "-lOpenCL"]);
  const start = (vendors: string) =>
    spawnSync(file("client"), [folder], {
      env: { OCL_ICD_VENDORS: vendors },
      input: "0\n",
      encoding: "utf8",
    });
  expect(start(folder)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("#0: Oclgrind Simulator (Oclgrind)"),
    // The driver's own words, for the one program that is meant not to build.
    stderr: "1 error generated.\n",
  });

  mkdirSync(file("no-drivers"));
  expect(start(file("no-drivers")).stderr).toContain("There is no OpenCL device. Install");
});
