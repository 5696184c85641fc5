// The state behind a context and its arrays: the device once it is open, and the order of work on it.

import { ArgumentError, DeviceError, messageOf } from "../../errors.js";
import { chooseDevice, chooseNow, wantedBackend } from "../config/choose-device.js";
import type { Platform } from "../config/platform.js";
import type { Settings } from "../config/settings.js";
import { drive, isPromise, type Task, wait } from "../task.js";
import { type Machine, machineFor, programFiles } from "./machine.js";
import { Queue } from "./queue.js";

export class Session {
  /** Undefined while the device opens, if it cannot, and once it is closed. */
  machine?: Machine;
  lastError: string | null = null;
  /** Opened with no promise: for `runSync` before `machine` is there, and for calls too small for a GPU. */
  private spare?: Machine;
  private backend?: Settings["backend"];
  private failure?: unknown;
  private closing?: Promise<void>;
  private readonly queue: Queue = new Queue();

  constructor(
    private readonly platform: Platform,
    readonly settings: Settings,
  ) {
    const opening = this.open().catch((error) => void (this.failure = this.note(error)));
    void this.queue.submit(wait(opening), false);
  }

  /** The open ones. */
  get machines(): Machine[] {
    return [this.machine, this.spare].filter((machine) => machine !== undefined);
  }

  /** Whether calls with all their arguments on the host may go to the cpu backend instead of a GPU. */
  get maySpareGpu(): boolean {
    const { settings } = this;
    const { dumpProgramTo, loadProgramFrom, dumpBinaryTo, loadBinaryFrom, platform, device } = settings;
    const insists =
      dumpProgramTo ||
      loadProgramFrom ||
      dumpBinaryTo ||
      loadBinaryFrom ||
      platform ||
      device ||
      this.platform.variable("KENAZ_DEVICE");
    return (
      this.backend === "auto" &&
      this.machine?.choice.info.kind === "gpu" &&
      !insists &&
      settings.buildOptions.length === 0
    );
  }

  /** A machine on this thread's own processor. */
  onHost(): Machine {
    const { platform, settings, machine, backend = "auto" } = this;
    const wanted = backend === "auto" ? "cpu" : backend;
    if (machine?.choice.info.backend === wanted && wanted !== "opencl" && wanted !== "webgpu") return machine;
    // Tuning is for the device that the context was given.
    const own = machine ? { ...settings, params: new Map() } : settings;
    return (this.spare ??= machineFor(platform, own, chooseNow(platform, own, wanted)));
  }

  /** As `submit`, with no promise. It does not wait for the device to open. */
  performNow<T>(prepare: () => (machine: Machine) => Task<T>): T {
    try {
      if (this.closing) throw new ArgumentError("The context has been freed.");
      if (this.hasFailed) throw this.failure;
      const task = prepare();
      if (this.queue.calls > 0)
        throw new ArgumentError(
          "runSync cannot wait for the context's earlier calls, cancelled ones included. Await `sync()` first.",
        );
      const machine = this.onHost();
      machine.transfers.blocking = true;
      try {
        const result = drive(task(machine));
        if (!isPromise(result)) return result;
        void this.queue.submit(wait(result.catch(() => {})));
        throw new DeviceError(
          "runSync could not finish without waiting. Await `compile(entry)` first, or use `run`.",
        );
      } finally {
        machine.transfers.blocking = false;
      }
    } catch (error) {
      throw this.note(error);
    }
  }

  get isFreed(): boolean {
    return this.closing !== undefined;
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /**
   * Calls `prepare` now, to check arguments, and the task that it describes when its turn comes. A failure of
   * either rejects the promise.
   */
  submit<T>(prepare: () => (machine: Machine) => Task<T>): Promise<T> {
    try {
      if (this.closing) throw new ArgumentError("The context has been freed.");
      return this.queue.submit(this.perform(prepare()));
    } catch (error) {
      return Promise.reject(this.note(error));
    }
  }

  /** `submit` for a question that needs no waiting. */
  ask<T>(question: (machine: Machine) => T): Promise<T> {
    return this.submit(() => (machine) => wait(question(machine)));
  }

  /** Makes a change in its turn, unless there is no device left to make it to. */
  later(change: (machine: Machine) => void): void {
    if (this.closing || this.hasFailed) return;
    // Nobody waits for this, so `getError` is the only place for its failure.
    this.ask(change).catch(() => {});
  }

  free(): Promise<void> {
    return (this.closing ??= this.queue.submit(this.close()));
  }

  private *perform<T>(task: (machine: Machine) => Task<T>): Task<T> {
    try {
      if (!this.machine) throw this.failure;
      return yield* task(this.machine);
    } catch (error) {
      throw this.note(error);
    }
  }

  private async open(): Promise<void> {
    const { platform, settings } = this;
    this.backend = wantedBackend(platform, settings);
    programFiles(platform, settings);
    const choice = await chooseDevice(platform, settings);
    const { spare } = this;
    if (spare?.choice.info.backend !== choice.info.backend)
      this.machine = machineFor(platform, settings, choice);
    else {
      [this.machine, this.spare] = [
        { ...spare, choice: { ...choice, device: spare.choice.device } },
        undefined,
      ];
      void choice.device?.close();
    }
  }

  private *close(): Task {
    const { machines } = this;
    this.machine = this.spare = undefined;
    for (const { transfers } of machines) yield* wait(transfers.store.close());
  }

  private note(error: unknown): unknown {
    this.lastError = messageOf(error);
    return error;
  }
}
