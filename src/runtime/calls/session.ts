// The state behind a context and its arrays: the device once it is open, and the order of work on it.

import { ArgumentError, messageOf } from "../../errors.js";
import type { Settings } from "../config/settings.js";
import { Activity, type Engine } from "../engine.js";
import type { ProgramFiles } from "../files/program-files.js";
import { logOf } from "../config/log.js";
import { HostStore } from "../memory/host-store.js";
import { Transfers } from "../memory/transfers.js";
import { PlanEngine } from "../plans/engine.js";
import type { Platform } from "../config/platform.js";
import { Queue } from "./queue.js";
import { ReferenceEngine } from "./reference.js";
import { chooseDevice, type Choice } from "../config/choose-device.js";
import { wait, type Task } from "../task.js";

/** An open device. */
export interface Machine {
  readonly choice: Choice;
  readonly transfers: Transfers;
  readonly engine: Engine;
  readonly activity: Activity;
}

/** Undefined unless the settings dump or load something. */
function programFiles({ files }: Platform, settings: Settings): ProgramFiles | undefined {
  const { dumpProgramTo, loadProgramFrom, dumpBinaryTo, loadBinaryFrom } = settings;
  if (!(dumpProgramTo || loadProgramFrom || dumpBinaryTo || loadBinaryFrom)) return undefined;
  if (files) return new files.ProgramFiles(settings);
  throw new ArgumentError(
    "There are no files here to dump programs to or load them from. Use compile's source.",
  );
}

async function open(platform: Platform, settings: Settings): Promise<Machine> {
  const log = logOf(settings);
  const files = programFiles(platform, settings);
  const choice = await chooseDevice(platform, settings);
  const { info, device } = choice;
  for (const { backend, reason } of choice.passedOver) log?.(`Passed over ${backend}: ${reason}`);
  log?.(`Using ${info.backend}: platform "${info.platform}", device "${info.device}".`);

  const mapsInPlace = info.kind === "cpu" && info.backend !== "webgpu";
  const transfers = new Transfers(
    device ?? new HostStore(),
    mapsInPlace,
    settings.memoryLimit || Infinity,
    log,
  );
  const activity = new Activity(settings.profiling);
  const engine = device
    ? new PlanEngine({
        device,
        transfers,
        settings,
        activity,
        log,
        files,
        DiskCache: platform.files?.DiskCache,
      })
    : new ReferenceEngine(transfers, files);
  return { choice, transfers, engine, activity };
}

export class Session {
  /** Undefined while the device opens, if it cannot, and once it is closed. */
  machine?: Machine;
  lastError: string | null = null;
  private failure?: unknown;
  private closing?: Promise<void>;
  private readonly queue: Queue = new Queue();

  constructor(platform: Platform, settings: Settings) {
    const opening = open(platform, settings).then(
      (machine) => (this.machine = machine),
      (error) => (this.failure = this.note(error)),
    );
    void this.queue.submit(wait(opening));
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

  private *close(): Task {
    const { machine } = this;
    this.machine = undefined;
    yield* wait(machine?.transfers.store.close());
  }

  private note(error: unknown): unknown {
    this.lastError = messageOf(error);
    return error;
  }
}
