// How the driver behaves in a process of its own: at exit, in worker threads, on Oclgrind, with no device.

import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { backends } from "../support/backends.js";

const OCLGRIND = "/usr/lib/oclgrind/liboclgrind-rt-icd.so";
const folder = mkdtempSync(join(tmpdir(), "kenaz-opencl-"));
const script = join(folder, "script.mjs");
const near = (path: string) => fileURLToPath(new URL(path, import.meta.url));

beforeAll(async () => {
  symlinkSync(near("../../node_modules"), join(folder, "node_modules"), "junction");
  const entryPoints = [near("script.ts")];
  await build({
    entryPoints,
    outfile: script,
    bundle: true,
    minify: true,
    format: "esm",
    platform: "node",
    external: ["koffi"],
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

/** Rejects unless the process ends by itself with code 0. */
function play(scenario: string, env: Record<string, string> = {}) {
  return promisify(execFile)(process.execPath, [script, scenario], {
    env: { ...process.env, ...env },
    timeout: 90_000,
  });
}

function vendors(name: string, ...libraries: string[]): string {
  mkdirSync(join(folder, name));
  libraries.forEach((library, k) => writeFileSync(join(folder, name, `${k}.icd`), library));
  return join(folder, name);
}

describe.runIf(backends.some(({ backend }) => backend === "opencl"))("a process that uses OpenCL", () => {
  test.each(["close", "leave", "leaveBusy", "exitWaiting", "workers", "terminate", "koffiInUse"])(
    "ends cleanly: %s",
    async (scenario) => {
      expect(await play(scenario)).toEqual({ stdout: "", stderr: "" });
    },
  );

  test.runIf(existsSync(OCLGRIND))("runs every statement on Oclgrind, which finds no fault", async () => {
    const env = {
      OCL_ICD_VENDORS: vendors("oclgrind", OCLGRIND),
      OCLGRIND_DATA_RACES: "1",
      OCLGRIND_CHECK_API: "1",
    };
    expect(await play("statements", env)).toEqual({ stdout: "Oclgrind\n", stderr: "" });
  });

  test.runIf(process.platform === "linux")("is told what to install where there is no driver", async () => {
    const { stdout } = await play("absent", { OCL_ICD_VENDORS: vendors("none") });
    expect(stdout).toMatch(/^DeviceError: There is no OpenCL device.*pocl-opencl-icd/);
  });
});
