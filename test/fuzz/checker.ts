import { fork, type ChildProcess } from "node:child_process";
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { Case } from "./case.js";
import type { Verdict } from "./check.js";

/** Drivers hold on to memory for each program they build, so a process serves only so many. */
const CASES_PER_PROCESS = 2000;

let bundled: Promise<string> | undefined;

/** A bundle starts and runs faster than the sources do, and a long run does not see later edits. */
async function bundleWorker(): Promise<string> {
  const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
  const outfile = at(`../../node_modules/.cache/kenaz/fuzz-${process.pid}.mjs`);
  await build({
    entryPoints: [at("./worker.ts")],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    alias: { kenaz: at("../../src/index.ts") },
  });
  process.once("exit", () => rmSync(outfile, { force: true }));
  return outfile;
}

/** Checks cases in a child process, so that a crash or a hang is one more failure. */
export class Checker {
  private child?: ChildProcess;
  private served = 0;

  constructor(
    private readonly backend: string,
    private readonly seconds: number,
  ) {}

  async check(subject: Case): Promise<Verdict> {
    if (++this.served % CASES_PER_PROCESS === 0) this.stop();
    const child = this.child ?? (await this.start());
    child.send(subject);
    return this.answer(child, this.seconds);
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }

  private async start(): Promise<ChildProcess> {
    const env = { ...process.env, KENAZ_TEST_BACKENDS: this.backend };
    const child = fork(await (bundled ??= bundleWorker()), {
      env,
      execArgv: ["--max-semi-space-size=64"],
      serialization: "advanced",
    });
    const { failure } = await this.answer(child, 120);
    if (failure) throw new Error(`The fuzzer's worker did not start. ${failure.detail}`);
    return (this.child = child);
  }

  private answer(child: ChildProcess, seconds: number): Promise<Verdict> {
    return new Promise((resolve) => {
      const settle = (verdict: Verdict): void => {
        clearTimeout(timer);
        child.off("message", settle).off("exit", crashed);
        resolve(verdict);
      };
      const fail = (kind: string, detail: string): void => {
        settle({ failure: { kind, detail } });
        child.kill("SIGKILL");
        this.child = undefined;
      };
      const crashed = (code: number | null, signal: string | null): void =>
        fail("crash", `The process ended with ${signal ?? code}.`);
      const timer = setTimeout(() => fail("hang", `No answer in ${seconds} s.`), seconds * 1000);
      child.on("message", settle).on("exit", crashed);
    });
  }
}
