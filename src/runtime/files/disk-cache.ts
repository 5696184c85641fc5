import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../errors.js";
import type { Module } from "../../devices/device.js";
import type { Log } from "../config/log.js";
import { packBinaries, unpackBinaries } from "./binaries.js";
import { digest, replaceFile } from "./disk.js";

/** One program's place in the folder of binaries. Trouble with the folder costs a build, and never a call. */
export class DiskCache {
  private readonly key: string;
  private readonly path: string;

  /** `identity` is everything that the binary depends on. */
  constructor(
    folder: string,
    identity: unknown,
    private readonly log: Log,
  ) {
    this.key = digest(JSON.stringify(identity));
    this.path = join(folder, `${this.key}.bin`);
  }

  async load(): Promise<Uint8Array | undefined> {
    const contents = await readFile(this.path).catch(() => undefined);
    const binary = contents && unpackBinaries(contents)?.get(this.key);
    this.log?.(`The cache ${binary ? "has" : contents ? "has a damaged" : "lacks"} ${this.path}.`);
    return binary;
  }

  async store(module: Module): Promise<void> {
    try {
      const binary = await module.binary?.();
      if (binary) await replaceFile(this.path, packBinaries([[this.key, binary]]));
    } catch (error) {
      this.log?.(`The cache could not be written: ${messageOf(error)}`);
    }
  }
}
