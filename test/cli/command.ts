// Runs the command inside the test's process.

import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";
import { runCommand } from "../../src/cli/dispatch.js";

export const SEVERAL = fileURLToPath(new URL("programs/several.ts", import.meta.url));
export const SINGLE = fileURLToPath(new URL("programs/single.ts", import.meta.url));

/** `load` names the module that stands for the program's file. */
export async function kenaz(words: string[], input: string | Uint8Array = "", load?: string) {
  const written: Buffer[] = [];
  const logged: string[] = [];
  const code = await runCommand(words, {
    readInput: async () => Buffer.from(input),
    openLines() {
      const lines = String(input).split("\n");
      return { interactive: false, next: async () => lines.shift(), close() {} };
    },
    write: async (data) => void written.push(Buffer.from(data)),
    log: (line) => void logged.push(line),
    importProgram: (path) => import(load ?? path),
  });
  const bytes = Buffer.concat(written);
  return { code, bytes, out: bytes.toString(), err: logged.join("\n") };
}

/** The standard output of a command that must succeed. */
export async function output(...args: Parameters<typeof kenaz>): Promise<string> {
  const { code, out, err } = await kenaz(...args);
  expect(code, err).toBe(0);
  return out;
}

/** The standard error of a command that must fail, with no result and no stack trace. */
export async function failure(...args: Parameters<typeof kenaz>): Promise<string> {
  const { code, out, err } = await kenaz(...args);
  expect(code, out).not.toBe(0);
  expect(out).toBe("");
  expect(err).not.toMatch(/^\s+at /m);
  return err;
}

/** Names files in a folder that lasts for the test file, and writes those whose contents are given. */
export function scratchFiles(): (name: string, contents?: string | Uint8Array) => string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "kenaz-cli-")));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}
