import type { Driver } from "../../devices/device.js";
import type { Backend } from "../api.js";
import { DiskCache } from "../files/disk-cache.js";
import { ProgramFiles } from "../files/program-files.js";

/** What differs between Node and a browser. Each entry point of the package supplies one. */
export interface Platform {
  readonly drivers: Readonly<Record<Exclude<Backend, "reference">, Driver>>;
  /** An environment variable, unless it is unset or empty. */
  variable(name: string): string | undefined;
  readonly files?: Files;
}

/** Passed in, so that a browser's bundle has none of it. */
export interface Files {
  readonly ProgramFiles: typeof ProgramFiles;
  readonly DiskCache: typeof DiskCache;
}
