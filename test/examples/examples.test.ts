// Runs each example as a user would. Each checks its own result, and must then exit by itself.

import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { compiledBackends } from "../support/backends.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Drivers compile slowly, so each gets a few of the examples. */
const BACKENDS = {
  "flights.ts": ["opencl"],
  "image.ts": ["cpu", "webgpu"],
  "kmeans.ts": ["cpu"],
  "graph.ts": ["cpu", "opencl"],
  "options.ts": ["cpu", "opencl"],
  "simulation.ts": ["cpu", "native"],
  "arrow.ts": ["cpu"],
  "renderer.ts": ["webgpu"],
};

test("every example is listed here, or is a test itself", () => {
  const files = readdirSync(`${root}/examples`).filter((name) => /(?<!\.test)\.ts$/.test(name));
  expect(files.sort()).toEqual([...Object.keys(BACKENDS), "files.ts"].sort());
});

function runExample(name: string, backend?: string) {
  const options = { cwd: root, env: { ...process.env, KENAZ_BACKEND: backend }, timeout: 110_000 };
  return promisify(execFile)(process.execPath, ["--import", "tsx", `examples/${name}`], options);
}

test("the first example loads no driver unless asked to, so none can print warnings", async () => {
  const { stdout, stderr } = await runExample("flights.ts");
  expect(stdout).toMatch(/\(backend cpu\)[^]*The result agrees/);
  expect(stderr).toBe("");
});

describe.each([...new Set(compiledBackends.map(({ backend }) => backend))])("on %s", (backend) => {
  const examples = Object.entries(BACKENDS).flatMap(([name, backends]) =>
    backends.includes(backend) ? name : [],
  );

  test.each(examples)("%s", async (name) => {
    const { stdout, stderr } = await runExample(name, backend);
    expect(stdout).toMatch(/\nThe result agrees with .*\n$/);
    expect(stderr).not.toMatch(/kenaz/i);
  });
});
