// What the tests of executables and servers share.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, vi } from "vitest";
import type { CBackend } from "../../../src/export/c/manifest.js";
import { output } from "../../cli/command.js";
import { backends } from "../../support/backends.js";

const has = (backend: string): boolean => backends.some((found) => found.backend === backend);
const hasOpenCLHeaders = (): boolean =>
  spawnSync("cc", ["-E", "-x", "c", "-"], { input: "#include <CL/cl.h>\n" }).status === 0;

/** With `CI` set, missing headers fail the build instead. */
export const canBuild = (target: CBackend): boolean =>
  has("native") &&
  (target !== "opencl" || (has("opencl") && (Boolean(process.env.CI) || hasOpenCLHeaders())));

export const STRICT = "-Wall -Wextra -Werror";
export const SANITIZED = `${STRICT} -O0 -fsanitize=address,undefined -fno-sanitize-recover=all`;

/** Runs `kenaz` with these options for the C compiler. */
export async function build(words: string[], flags: string): Promise<void> {
  vi.stubEnv("CFLAGS", flags);
  await output(words).finally(() => vi.unstubAllEnvs());
}

export function execute(program: string, words: readonly string[], input: string | Uint8Array = "") {
  const { status, stdout, stderr } = spawnSync(program, words, { input, timeout: 60_000 });
  // A sanitizer's report has the exit code of an ordinary failure.
  expect(stderr.toString()).not.toMatch(/Sanitizer|runtime error/);
  return { code: status, bytes: stdout, out: stdout.toString(), err: stderr.toString().trimEnd() };
}

export interface Reply {
  readonly lines: readonly string[];
  readonly failure?: string;
}

/** A client of the server protocol. */
export class Server {
  private readonly child;
  private readonly closed: Promise<unknown[]>;
  private readonly lines: AsyncIterator<string>;
  private complaints: string = "";

  private constructor(program: string, options: readonly string[]) {
    this.child = spawn(program, options);
    this.closed = once(this.child, "close");
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
    this.child.stderr.on("data", (text) => (this.complaints += text));
  }

  static async start(program: string, options: readonly string[] = []): Promise<Server> {
    const server = new Server(program, options);
    expect((await server.reply()).failure).toBeUndefined();
    return server;
  }

  send(line: string): Promise<Reply> {
    this.child.stdin.write(`${line}\n`);
    return this.reply();
  }

  /** The output of a command that must succeed. */
  async ask(...words: string[]): Promise<readonly string[]> {
    const { lines, failure } = await this.send(words.map((word) => `"${word}"`).join(" "));
    expect(failure, words.join(" ")).toBeUndefined();
    return lines;
  }

  async stop(): Promise<void> {
    this.child.stdin.end();
    expect((await this.closed)[0], this.complaints).toBe(0);
  }

  private async reply(): Promise<Reply> {
    const lines: string[] = [];
    for (let line = await this.lines.next(); line.value !== "%%% OK"; line = await this.lines.next()) {
      if (line.done) throw new Error(`The server ended with ${await this.closed}. ${this.complaints}`);
      lines.push(line.value);
    }
    const at = lines.indexOf("%%% FAILURE");
    return at < 0 ? { lines } : { lines: lines.slice(0, at), failure: lines.slice(at + 1).join("\n") };
  }
}
