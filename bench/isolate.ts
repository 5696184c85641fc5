// Runs each column in a process of its own, so that no library's heap, threads or crash touches another's times.

import { fork, type ChildProcess } from "node:child_process";
import type { Options } from "kenaz";
import { BENCH, bundleChild } from "./bundle.js";
import type { Requests, Suite } from "./child.js";
import type { Cell } from "./results.js";

let script: Promise<string> | undefined;

class Timeout extends Error {}

type Answer<K extends keyof Requests> = Awaited<ReturnType<Requests[K]>>;

/** A child leads a process group, so that a peer's server which overruns ends with it and slows no later cell. */
const GROUPED = process.platform !== "win32";

export class Child {
  readonly #process: ChildProcess;
  readonly #exited: Promise<string>;
  #lastWords = "";

  static async start(): Promise<Child> {
    return new Child(await (script ??= bundleChild()));
  }

  private constructor(path: string) {
    this.#process = fork(path, {
      cwd: BENCH,
      execArgv: [],
      silent: true,
      serialization: "advanced",
      detached: GROUPED,
    });
    this.#exited = new Promise((resolve) =>
      this.#process.once("exit", (code, signal) => resolve(String(signal ?? code))),
    );
    this.#process.stdout!.resume();
    this.#process.stderr!.on("data", (text) => (this.#lastWords = (this.#lastWords + text).slice(-600)));
  }

  ask<K extends keyof Requests>(seconds: number, name: K, ...args: Parameters<Requests[K]>) {
    let timer: NodeJS.Timeout;
    return new Promise<Answer<K>>((resolve, reject) => {
      timer = setTimeout(() => reject(new Timeout(`stopped after ${seconds} s`)), seconds * 1000);
      void this.#exited.then((how) => reject(new Error(`The process ended (${how}). ${this.#lastWords}`)));
      this.#process.once("message", ({ value, error }: { value: never; error?: string }) =>
        error === undefined ? resolve(value) : reject(new Error(error)),
      );
      this.#process.send([name, ...args], (error) => error && reject(error));
    }).finally(() => clearTimeout(timer));
  }

  async end(): Promise<void> {
    const { pid, exitCode, signalCode } = this.#process;
    if (exitCode === null && signalCode === null) process.kill(GROUPED ? -pid! : pid!, "SIGKILL");
    await this.#exited;
  }
}

export const failure = (error: unknown): Cell => ({
  status: error instanceof Timeout ? "timeout" : "failed",
  note: (error as Error).message.replace(/\s+/g, " ").trim(),
});

/** Opening may have to build Futhark's executables. */
const SECONDS_TO_OPEN = 600;

/** A column whose process is replaced after a cell fails or overruns. */
export class IsolatedColumn {
  #child?: Child;

  constructor(
    private readonly name: string,
    private readonly options: Partial<Options> = {},
    private readonly suite: Suite = "kernels",
  ) {}

  /** Gives the device or version. */
  async open(): Promise<string> {
    this.#child = await Child.start();
    return this.#child.ask(SECONDS_TO_OPEN, "open", this.name, this.options, this.suite);
  }

  async ask<K extends keyof Requests>(
    seconds: number,
    name: K,
    ...args: Parameters<Requests[K]>
  ): Promise<Answer<K>> {
    try {
      if (!this.#child) await this.open();
      return await this.#child!.ask(seconds, name, ...args);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  measure(row: string, scale: number, seconds: number): Promise<Cell> {
    return this.ask(seconds, "measure", row, scale).catch(failure);
  }

  async close(): Promise<void> {
    await this.#child?.end();
    this.#child = undefined;
  }
}
