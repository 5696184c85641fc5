import type { ChildProcess } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { embedFiles } from "../../scripts/embed.js";
import type { Case } from "./case.js";
import type { Verdict } from "./check.js";
import { forkAt, type Venue } from "./drivers.js";
import { print } from "./syntax.js";
import type { Device } from "./worker.js";

/** Drivers hold on to memory for each program they build, so a process serves only so many. */
const CASES_PER_PROCESS = 2000;
/** A longer program gets more time, in proportion. */
const USUAL_CHARACTERS = 4000;
const TICKS_PER_SECOND = 100;
/** A process that gets less than this share of a core is waiting, not working. */
const IDLE_SHARE = 0.01;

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
    plugins: [embedFiles],
  });
  process.once("exit", () => rmSync(outfile, { force: true }));
  return outfile;
}

/** The processor time that a process has had, where the system tells. */
function cpuSeconds({ pid }: ChildProcess): number {
  try {
    const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11);
    return (Number(user) + Number(system)) / TICKS_PER_SECOND;
  } catch {
    return 0;
  }
}

/** Checks cases in a child process, so that a crash or a hang is one more failure. */
export class Checker {
  private child?: ChildProcess;
  private found?: Device;
  private served = 0;

  constructor(
    private readonly venue: Venue,
    private readonly seconds: number,
  ) {}

  /** The device that the venue turned out to have. */
  async device(): Promise<Device> {
    if (!this.found) await this.start();
    return this.found!;
  }

  async check(subject: Case): Promise<Verdict> {
    if (++this.served % CASES_PER_PROCESS === 0) this.stop();
    const child = this.child ?? (await this.start());
    child.send(subject);
    const size = Math.ceil(print(subject.program.body).length / USUAL_CHARACTERS);
    return this.answer(child, this.seconds * size);
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
  }

  private async start(): Promise<ChildProcess> {
    const child = forkAt(this.venue, await (bundled ??= bundleWorker()));
    const greeting = await this.answer(child, 120);
    if (greeting.failure) throw new Error(`The fuzzer's worker did not start. ${greeting.failure.detail}`);
    this.found = greeting as Device;
    return (this.child = child);
  }

  private answer(child: ChildProcess, seconds: number): Promise<Verdict> {
    return new Promise((resolve) => {
      const settle = (verdict: Verdict): void => {
        clearInterval(timer);
        child.off("message", settle).off("exit", crashed).off("error", broke);
        resolve(verdict);
      };
      const fail = (kind: string, detail: string): void => {
        settle({ failure: { kind, detail } });
        child.kill("SIGKILL");
        this.child = undefined;
      };
      const crashed = (code: number | null, signal: string | null): void =>
        fail("crash", `The process ended with ${signal ?? code}.`);
      const broke = (error: Error): void => fail("crash", error.message);
      const start = cpuSeconds(child);
      let last = start;
      // On a busy machine, a process that is still at work gets its seconds of the processor.
      const timer = setInterval(() => {
        const now = cpuSeconds(child);
        const isStarved = now - last > IDLE_SHARE * seconds && now - start < seconds;
        if (!isStarved) fail("hang", `No answer in ${seconds} s.`);
        last = now;
      }, seconds * 1000);
      child.on("message", settle).on("exit", crashed).on("error", broke);
    });
  }
}
