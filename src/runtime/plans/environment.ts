import type { Device } from "../../devices/device.js";
import type { Settings } from "../config/settings.js";
import type { Activity } from "../engine.js";
import type { Log } from "../config/log.js";
import type { Transfers } from "../memory/transfers.js";
import type { Files } from "../config/platform.js";
import type { ProgramFiles } from "../files/program-files.js";

/** What all the plans of one context share. */
export interface Environment {
  readonly device: Device;
  readonly transfers: Transfers;
  readonly settings: Settings;
  readonly activity: Activity;
  readonly log: Log;
  /** Present if the settings dump or load anything. */
  readonly files: ProgramFiles | undefined;
  readonly DiskCache: Files["DiskCache"] | undefined;
}
