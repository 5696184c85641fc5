import type { Module } from "../../devices/device.js";
import { messageOf, type Log } from "../log.js";
import type { Files } from "../platform.js";
import { packBinaries, unpackBinaries } from "./binaries.js";

/** One program's place in the folder of binaries. Trouble with the folder costs a build, and never a call. */
export class DiskCache {
  private readonly key: string;
  private readonly name: string;

  /** `identity` is everything that the binary depends on. */
  constructor(
    private readonly files: Files,
    private readonly folder: string,
    identity: unknown,
    private readonly log: Log,
  ) {
    this.key = files.digest(JSON.stringify(identity));
    this.name = `${this.key}.bin`;
  }

  async load(): Promise<Uint8Array | undefined> {
    const contents = await this.files.read(`${this.folder}/${this.name}`).catch(() => undefined);
    const binary = contents && unpackBinaries(contents, this.files)?.get(this.key);
    this.log?.(`The cache ${binary ? "has" : contents ? "has a damaged" : "lacks"} ${this.name}.`);
    return binary;
  }

  async store(module: Module): Promise<void> {
    try {
      const binary = await module.binary?.();
      if (binary)
        await this.files.replace(this.folder, this.name, packBinaries([[this.key, binary]], this.files));
    } catch (error) {
      this.log?.(`The cache could not be written: ${messageOf(error)}`);
    }
  }
}
