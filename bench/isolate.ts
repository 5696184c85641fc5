// Runs each column in a process of its own, so that no library's heap, threads or crash touches another's times.

import { fork, type ChildProcess } from "node:child_process";
import type { Options } from "kenaz";
import { BENCH, bundleChild } from "./bundle.js";
import type { Requests } from "./child.js";
import type { Cell } from "./results.js";

let script: Promise<string> | undefined;

class Timeout extends Error {}

export class Child {
  readonly #process: ChildProcess;
  readonly #exited: Promise<string>;
  #lastWords = "";

  static async start(): Promise<Child> {
    return new Child(await (script ??= bundleChild()));
  }

  private constructor(path: string) {
    this.#process = fork(path, { cwd: BENCH, execArgv: [], silent: true });
    this.#exited = new Promise((resolve) =>
      this.#process.once("exit", (code, signal) => resolve(String(signal ?? code))),
    );
    this.#process.stdout!.resume();
    this.#process.stderr!.on("data", (text) => (this.#lastWords = (this.#lastWords + text).slice(-600)));
  }

  ask<K extends keyof Requests>(seconds: number, name: K, ...args: Parameters<Requests[K]>) {
    let timer: NodeJS.Timeout;
    return new Promise<Awaited<ReturnType<Requests[K]>>>((resolve, reject) => {
      timer = setTimeout(() => reject(new Timeout(`stopped after ${seconds} s`)), seconds * 1000);
      void this.#exited.then((how) => reject(new Error(`The process ended (${how}). ${this.#lastWords}`)));
      this.#process.once("message", ({ value, error }: { value: never; error?: string }) =>
        error === undefined ? resolve(value) : reject(new Error(error)),
      );
      this.#process.send([name, ...args], (error) => error && reject(error));
    }).finally(() => clearTimeout(timer));
  }

  async end(): Promise<void> {
    this.#process.kill("SIGKILL");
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
  ) {}

  /** Gives the device or version. */
  async open(): Promise<string> {
    this.#child = await Child.start();
    return this.#child.ask(SECONDS_TO_OPEN, "open", this.name, this.options);
  }

  async measure(row: string, scale: number, seconds: number): Promise<Cell> {
    try {
      if (!this.#child) await this.open();
      return await this.#child!.ask(seconds, "measure", row, scale);
    } catch (error) {
      await this.close();
      return failure(error);
    }
  }

  async close(): Promise<void> {
    await this.#child?.end();
    this.#child = undefined;
  }
}
