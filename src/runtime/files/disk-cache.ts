import { dirname, join } from "node:path";
import { messageOf } from "../../errors.js";
import type { Log } from "../config/log.js";
import { packBinaries, unpackBinaries } from "./binaries.js";
import { digest, readIfThere, replaceFile, trimFolder } from "./disk.js";

/** Past this, the oldest binaries go. */
const MOST_BYTES = 512 * 2 ** 20;

/** One program's place in the folder of binaries. Trouble with the folder costs a build, and never a call. */
export class DiskCache {
  private readonly key: string;
  private readonly path: string;

  /** `identity` is everything that the binary depends on. */
  constructor(
    folder: string,
    identity: unknown,
    private readonly log?: Log,
  ) {
    this.key = digest(JSON.stringify(identity));
    this.path = join(folder, `${this.key}.bin`);
  }

  load(): Uint8Array | undefined {
    const contents = readIfThere(this.path);
    const binary = contents && unpackBinaries(contents)?.get(this.key);
    this.log?.(`The cache ${binary ? "has" : contents ? "has a damaged" : "lacks"} ${this.path}.`);
    return binary;
  }

  store(binary: Uint8Array): void {
    try {
      replaceFile(this.path, packBinaries([[this.key, binary]]));
      // One key in sixteen starts so.
      if (this.key.startsWith("0")) trimFolder(dirname(this.path), /^[0-9a-f]{64}\.bin$/, MOST_BYTES);
    } catch (error) {
      this.log?.(`The cache could not be written: ${messageOf(error)}`);
    }
  }
}
