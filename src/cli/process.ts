// Connects the command to the real process: its streams, its exit code and its stray errors.

import { Console } from "node:console";
import { fstatSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { runCommand } from "./dispatch.js";
import { describeFailure } from "./failures.js";
import { checkSize, readStream } from "./files.js";
import { BREAK, type Host, type LineReader } from "./host.js";
import { importProgram } from "./loader/import.js";

const STDIN = 0;
const GRACE_MILLISECONDS = 200;

function openLines(): LineReader {
  const terminal = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  const reader = createInterface({ input: process.stdin, output: process.stderr, terminal });
  const lines = reader[Symbol.asyncIterator]();
  let open = true;
  let waiting = false;
  reader.on("close", () => (open = false));
  reader.on("SIGINT", () => {
    if (!waiting) process.kill(process.pid, "SIGINT");
    reader.write(null, { ctrl: true, name: "e" });
    reader.write(null, { ctrl: true, name: "u" });
    reader.write(`${BREAK}\n`);
  });
  return {
    interactive: terminal,
    async next(prompt) {
      reader.setPrompt(prompt);
      if (terminal && open) reader.prompt();
      waiting = true;
      const { value } = await lines.next();
      waiting = false;
      return value;
    },
    close: () => reader.close(),
  };
}

function processHost(hooksUrl: string): Host {
  return {
    async readInput() {
      if (process.stdin.isTTY) console.error("Reading values from the terminal. End them with Ctrl-D.");
      const stats = fstatSync(STDIN);
      checkSize(stats.size);
      return stats.isFile() ? readFileSync(STDIN) : readStream(process.stdin);
    },
    openLines,
    write: (data) => new Promise((resolve) => process.stdout.write(data, () => resolve())),
    log: (line) => void process.stderr.write(`${line}\n`),
    importProgram: (path) => importProgram(path, hooksUrl),
  };
}

function abort(error: unknown): never {
  process.stderr.write(`kenaz: ${describeFailure(error)}\n`);
  process.exit(1);
}

/** `hooksUrl` is the module that exports the loader's hooks. */
export async function runProcess(hooksUrl: string): Promise<void> {
  // What a program logs must not get among its results.
  globalThis.console = new Console(process.stderr);
  process.on("uncaughtException", abort);
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error) => (error.code === "EPIPE" ? process.exit() : abort(error)));
  const stalled = (): never => abort("The program waits for a promise that nothing will settle.");
  process.once("beforeExit", stalled);
  process.exitCode = await runCommand(process.argv.slice(2), processHost(hooksUrl));
  process.off("beforeExit", stalled);
  // The program may have left a timer or a socket of its own behind.
  process.stderr.write("", () => setTimeout(() => process.exit(), GRACE_MILLISECONDS).unref());
}
