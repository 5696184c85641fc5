// What this machine's processor can do.

import { closeSync, openSync, readSync } from "node:fs";
import { cpus } from "node:os";
import { decodeBytes } from "../../text.js";
import { isGranted } from "../permissions.js";
import type { Toolchain } from "./toolchain.js";

export interface Processor {
  /** Of 32 bits, in its widest vectors. */
  readonly lanes: number;
  /** Tells apart machines that share a cache folder. */
  readonly identity: string;
}

export const processorName = (): string =>
  (isGranted({ name: "sys", kind: "cpus" }) && cpus()[0]?.model.trim()) || "CPU";

/** The features that Linux lists for the first core. */
function listedFeatures(): string | undefined {
  try {
    const [file, bytes] = [openSync("/proc/cpuinfo", "r"), new Uint8Array(16_384)];
    const length = readSync(file, bytes);
    closeSync(file);
    return /^(?:flags|Features)\s*:(.*)\n/m.exec(decodeBytes(bytes.subarray(0, length)))?.[1];
  } catch {
    return undefined;
  }
}

/** Where the system does not tell, the compiler is asked, which takes longer. */
export function findProcessor(toolchain?: Toolchain): Processor {
  const features = listedFeatures() ?? toolchain?.macros() ?? "";
  const has = (feature: string): boolean => new RegExp(`[ _]${feature}(__| |$)`, "im").test(features);
  return { lanes: has("avx512dq") ? 16 : has("avx2") ? 8 : 4, identity: features };
}
