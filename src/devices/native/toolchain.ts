// The system's C compiler: finding it, and running it off the event loop.

import { spawn, spawnSync } from "node:child_process";
import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { DeviceError, messageOf } from "../../errors.js";

const ADVICE =
  "Install GCC or Clang: `apt-get install gcc` on Debian and Ubuntu, `dnf install gcc` on Fedora, or " +
  "`xcode-select --install` on macOS. The variable CC names another compiler.";

/** Setting `errno` would keep a square root from being one instruction. */
const FLAGS = [
  "-std=c99",
  "-O2",
  "-fno-math-errno",
  "-ffp-contract=off",
  process.arch === "x64" ? "-march=native" : "-mcpu=native",
];

const compiling = (output: string, options: readonly string[]): string[] => [
  ...FLAGS,
  "-x",
  "c",
  "-",
  "-x",
  "none",
  "-o",
  output,
  ...options,
];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export class Toolchain {
  /** Changes when the compiler does. */
  readonly identity: string;

  private constructor(private readonly command: readonly string[]) {
    const path = realpathSync(command[0]);
    const { size, mtimeMs } = statSync(path);
    this.identity = JSON.stringify([path, size, mtimeMs, command, FLAGS]);
  }

  /** `CC`, else `cc`. It only looks: nothing is started. */
  static find(): Toolchain {
    if (process.platform === "win32")
      throw new DeviceError("Native code needs Linux or macOS. On Windows, use WSL.");
    const given = process.env.CC?.trim() || "cc";
    // As for make, CC may hold options, or a wrapper such as ccache.
    const [name, ...rest] = isExecutable(given) ? [given] : given.split(/\s+/);
    const folders = name.includes("/") ? ["."] : (process.env.PATH ?? "").split(delimiter).filter(Boolean);
    const path = folders.map((folder) => resolve(folder, name)).find(isExecutable);
    if (!path) throw new DeviceError(`There is no C compiler named "${name}". ${ADVICE}`);
    return new Toolchain([path, ...rest]);
  }

  /** Compiles for this machine. `options` come after the source, so they may name libraries. */
  async compile(source: string, output: string, options: readonly string[]): Promise<void> {
    await this.run(compiling(output, options), source);
  }

  /** As `compile`, but holds up the event loop. */
  compileNow(source: string, output: string, options: readonly string[]): void {
    this.runNow(compiling(output, options), source);
  }

  /** The macros that it defines for this machine, which tell what the processor can do. */
  macros(): string {
    return this.runNow([...FLAGS, "-dM", "-E", "-x", "c", "-"], "");
  }

  private failure(how: string, log: string): DeviceError {
    return new DeviceError(`${this.command[0]} failed with ${how}.\n${log.slice(0, 4000)}`.trim());
  }

  private runNow(args: readonly string[], input: string): string {
    const [path, ...own] = this.command;
    const { error, status, signal, stdout, stderr } = spawnSync(path, [...own, ...args], {
      input,
      encoding: "utf8",
    });
    if (status === 0) return stdout;
    throw this.failure(signal ?? (status === null ? messageOf(error) : `status ${status}`), stderr ?? "");
  }

  private run(args: readonly string[], input: string): Promise<string> {
    const [path, ...own] = this.command;
    return new Promise((done, fail) => {
      const child = spawn(path, [...own, ...args]);
      let [output, log] = ["", ""];
      child.stdout.setEncoding("utf8").on("data", (text: string) => (output += text));
      child.stderr.setEncoding("utf8").on("data", (text: string) => (log += text));
      child.on("error", (error) =>
        fail(new DeviceError(`${path} could not be started: ${messageOf(error)}. ${ADVICE}`)),
      );
      child.on("close", (code, signal) => {
        if (code === 0) return done(output);
        fail(this.failure(signal ?? `status ${code}`, log));
      });
      // A compiler that gives up early closes its input, and its status says so.
      child.stdin.on("error", () => {}).end(input);
    });
  }
}
