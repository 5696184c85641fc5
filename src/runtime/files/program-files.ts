// Dumps and loads source and binaries. A file holds every entry that a context built, each under a digest of
// its generated source, so that a file made for other kernels is refused instead of run.

import { readFile, writeFile } from "node:fs/promises";
import type { Module } from "../../devices/device.js";
import { ArgumentError, DeviceError, messageOf } from "../../errors.js";
import type { Settings } from "../config/settings.js";
import { packBinaries, unpackBinaries } from "./binaries.js";
import { digest } from "./disk.js";
import { decodeBytes, encodeUtf8 } from "../../text.js";

const HEADING = /^\/\/ kenaz program ([0-9a-f]{64})\r?\n/m;

export class ProgramFiles {
  private readonly sources: Map<string, string> = new Map();
  private readonly binaries: Map<string, Uint8Array> = new Map();

  constructor(private readonly settings: Settings) {}

  /** The source to build in place of `generated`. It is dumped before the build, which may fail. */
  async source(entry: string, generated: string): Promise<string> {
    const { loadProgramFrom, dumpProgramTo } = this.settings;
    const key = digest(generated);
    const source = loadProgramFrom ? await this.loadSource(loadProgramFrom, entry, key) : generated;
    if (dumpProgramTo) {
      this.sources.set(key, `// kenaz program ${key}\n${source}${source.endsWith("\n") ? "" : "\n"}`);
      await this.write(dumpProgramTo, encodeUtf8([...this.sources.values()].join("")));
    }
    return source;
  }

  async loadBinary(entry: string, generated: string): Promise<Uint8Array | undefined> {
    const path = this.settings.loadBinaryFrom;
    if (!path) return undefined;
    const binaries = unpackBinaries(await this.read(path));
    if (!binaries) throw new ArgumentError(`${path} is damaged, or was not written by dumpBinaryTo.`);
    return binaries.get(digest(generated)) ?? lacks(path, entry);
  }

  async dumpBinary(generated: string, module: Module): Promise<void> {
    const path = this.settings.dumpBinaryTo;
    if (!path) return;
    if (!module.binary) throw new DeviceError("The device's driver gives no binaries to dump.");
    this.binaries.set(digest(generated), await module.binary());
    await this.write(path, packBinaries(this.binaries));
  }

  /** Makes the dumps exist, though nothing has been built. */
  async dumpNothing(): Promise<void> {
    const { dumpProgramTo, dumpBinaryTo } = this.settings;
    if (dumpProgramTo && this.sources.size === 0) await this.write(dumpProgramTo, new Uint8Array(0));
    if (dumpBinaryTo && this.binaries.size === 0) await this.write(dumpBinaryTo, new Uint8Array(0));
  }

  /** A file with no headings is the user's own, and is taken whole. */
  private async loadSource(path: string, entry: string, key: string): Promise<string> {
    const text = decodeBytes(await this.read(path)).replace(/^\ufeff/, "");
    const [preamble, ...sections] = text.split(HEADING);
    if (sections.length === 0) return text;
    const at = sections.indexOf(key);
    return at < 0 ? lacks(path, entry) : preamble + sections[at + 1];
  }

  private read(path: string): Promise<Uint8Array> {
    return readFile(path).catch((error) => {
      throw new ArgumentError(`Cannot read ${path}: ${messageOf(error)}`);
    });
  }

  private write(path: string, data: Uint8Array): Promise<void> {
    return writeFile(path, data).catch((error) => {
      throw new ArgumentError(`Cannot write ${path}: ${messageOf(error)}`);
    });
  }
}

function lacks(path: string, entry: string): never {
  throw new ArgumentError(
    `${path} does not hold the kernels of entry "${entry}". It was dumped for another program, device or tuning.`,
  );
}
