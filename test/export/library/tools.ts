// Generates libraries with the command, and builds and runs the C clients beside this file.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, type TestContext } from "vitest";
import { output } from "../../cli/command.js";
import { backends, installHint } from "../../support/backends.js";

export const WARNINGS = ["-std=c99", "-Wall", "-Wextra", "-Werror"];
export const LIBRARIES = ["-lm", "-pthread"];
export const SANITIZED = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

export const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

export const isInstalled = (tool: string): boolean =>
  (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, tool)));

/** Skips the test without it, or fails where `CI` is set. */
export function needs(
  context: TestContext,
  debianPackage: string,
  found: boolean = isInstalled(debianPackage),
): void {
  const hint = installHint([debianPackage], [debianPackage]);
  if (!found && process.env.CI) throw new Error(hint);
  context.skip(!found, hint);
}

export function needsOpenCL(context: TestContext): void {
  context.skip(
    !backends.some(({ backend }) => backend === "opencl"),
    "The opencl backend is not being tested.",
  );
  needs(context, "ocl-icd-opencl-dev", existsSync("/usr/include/CL/cl.h"));
}

/** Writes `name`.c, .h and .json. */
export async function generate(
  backend: string,
  program: string,
  name: string,
  ...options: string[]
): Promise<void> {
  expect(await output([backend, "--library", beside(program), "-o", name, ...options])).toBe("");
}

/** The standard output of a command that must succeed, and print nothing else. */
export function run(
  command: readonly string[],
  options: { env?: NodeJS.ProcessEnv; input?: string } = {},
): string {
  const settings = { encoding: "utf8", maxBuffer: 2 ** 26, timeout: 200_000, input: options.input } as const;
  const env = { ...process.env, ...options.env };
  const { status, signal, stdout, stderr, error } = spawnSync(command[0], command.slice(1), {
    ...settings,
    env,
  });
  expect({ error, signal, stderr: stderr?.slice(0, 4000), status }, command.join(" ")).toEqual({
    signal: null,
    stderr: "",
    status: 0,
  });
  return stdout;
}
