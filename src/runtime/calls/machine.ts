// An open device, with what runs entries on it.

import { ArgumentError } from "../../errors.js";
import type { Choice } from "../config/choose-device.js";
import { logOf } from "../config/log.js";
import type { Platform } from "../config/platform.js";
import type { Settings } from "../config/settings.js";
import { Activity, type Engine } from "../engine.js";
import type { ProgramFiles } from "../files/program-files.js";
import { HostStore } from "../memory/host-store.js";
import { Transfers } from "../memory/transfers.js";
import { PlanEngine } from "../plans/engine.js";
import { ReferenceEngine } from "./reference.js";

export interface Machine {
  readonly choice: Choice;
  readonly transfers: Transfers;
  readonly engine: Engine;
  readonly activity: Activity;
}

/** Undefined unless the settings dump or load something. */
export function programFiles({ files }: Platform, settings: Settings): ProgramFiles | undefined {
  const { dumpProgramTo, loadProgramFrom, dumpBinaryTo, loadBinaryFrom } = settings;
  if (!(dumpProgramTo || loadProgramFrom || dumpBinaryTo || loadBinaryFrom)) return undefined;
  if (files) return new files.ProgramFiles(settings);
  throw new ArgumentError(
    "There are no files here to dump programs to or load them from. Use compile's source.",
  );
}

export function machineFor(platform: Platform, settings: Settings, choice: Choice): Machine {
  const log = logOf(settings);
  const files = programFiles(platform, settings);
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
