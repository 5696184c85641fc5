import { fork, type ChildProcess } from "node:child_process";
import type { Case } from "./case.js";
import type { Verdict } from "./check.js";

/** Drivers hold on to memory for each program they build, so a process serves only so many. */
const CASES_PER_PROCESS = 2000;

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
    const child = fork(new URL("./worker.ts", import.meta.url), {
      env,
      execArgv: ["--import", "tsx"],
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
