import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { embedFiles } from "../../scripts/embed.js";
import { backends } from "../support/backends.js";
import { bundle, here } from "./bundle.js";
import { EXPECTED } from "./exercise.js";

const withDrivers = (["native", "opencl", "webgpu"] as const).filter((name) =>
  backends.some((b) => b.backend === name),
);

describe.each([
  ["esm", "main.mjs"],
  ["cjs", "main.cjs"],
] as const)("a minified %s bundle for Node", async (format, name) => {
  const script = await bundle({
    entryPoints: [here("node-script.ts")],
    platform: "node",
    format,
    plugins: [embedFiles],
  });

  /** Runs the bundle in a folder of its own, which has the optional packages only if `installed`. */
  async function run(backend: string, installed: boolean): Promise<unknown> {
    const folder = mkdtempSync(join(tmpdir(), "kenaz-bundle-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, name), script);
    if (installed) symlinkSync(here("../../node_modules"), join(folder, "node_modules"), "junction");
    const options = { cwd: folder, timeout: 100_000 };
    return JSON.parse((await promisify(execFile)(process.execPath, [name, backend], options)).stdout);
  }

  test("runs with no other file", async () => {
    expect(await run("auto", false)).toMatchObject({ info: { backend: "cpu" }, results: EXPECTED });
  });

  test("says how to install WebGPU", async () => {
    const error = expect.stringMatching(/^DeviceError.*npm install webgpu/s);
    expect(await run("webgpu", false)).toEqual({ error });
  });

  test.each(withDrivers)("runs on %s beside its package, and exits", async (backend) => {
    expect(await run(backend, true)).toMatchObject({ info: { backend }, results: EXPECTED });
  });
});
