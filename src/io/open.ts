// Takes the packing off an input: gzip, and the zip archive that a .npz file is.

import { ArgumentError } from "../errors.js";
import { gunzip, startsGzip } from "./archive/gzip.js";
import { startsZip, unzip, type ZipFile } from "./archive/zip.js";
import { startsBinary } from "./binary.js";
import { bytesOf, type FileContents } from "./encoding.js";
import { startsNpy } from "./npy.js";
import { Source } from "./source.js";

/** A plain input, or one file of an archive. */
export interface Part {
  readonly source: Source;
  /** In an archive, the name under which NumPy saved the array. */
  readonly key?: string;
}

/** Folders, and the notes that macOS adds to an archive. */
const NOT_DATA = /\/$|(^|\/)(__MACOSX\/|\.DS_Store$)/;

/** How packings start that are not taken off. The first two count inside another packing. */
const UNREAD_PACKINGS: Readonly<Record<string, string>> = {
  gzip: "\x1f\x8b",
  zip: "PK\x03\x04",
  bzip2: "BZh",
  xz: "\xfd7zXZ",
  zstd: "\x28\xb5\x2f\xfd",
  "7-Zip": "7z\xbc\xaf",
};
const TAR_MARK_AT = 257;

/** A tar file starts with a path and zeros, and its mark comes later. */
function isTar(source: Source): boolean {
  if (startsBinary(source) || startsNpy(source)) return false;
  return source.bytes[TAR_MARK_AT - 1] === 0 && source.text(TAR_MARK_AT, TAR_MARK_AT + 5) === "ustar";
}

function plainSource(input: FileContents, name: string): Source {
  const source = new Source(input, name);
  const marked = Object.keys(UNREAD_PACKINGS).find((packing) => source.startsWith(UNREAD_PACKINGS[packing]));
  const packing = marked ?? (isTar(source) ? "tar" : undefined);
  if (!packing) return source;
  if (source.recoded) source.fail("an archive has been spoilt by conversion to text: pass its own bytes");
  throw new ArgumentError(`${name}, byte 0: this is packed with ${packing}: extract it first.`);
}

/** `numpy.savez` names its positional arguments arr_0 and so on, but stores them after its keywords. */
function inCallOrder(files: readonly ZipFile[]): ZipFile[] {
  const position = ({ path }: ZipFile): number =>
    Number(/^arr_(\d+)\.npy$/.exec(path)?.[1] ?? Number.MAX_SAFE_INTEGER);
  return [...files].sort((a, b) => position(a) - position(b));
}

/** Errors name places in what was expanded. */
function expand(input: FileContents, name: string): { contents: FileContents; name: string } {
  if (typeof input === "string" || !startsGzip(bytesOf(input))) return { contents: input, name };
  return { contents: gunzip(bytesOf(input), name), name: `${name} (expanded)` };
}

/** The input as it is, or expanded if it is gzip. */
export function openFile(input: FileContents, inputName: string): Source {
  const { contents, name } = expand(input, inputName);
  return new Source(contents, name);
}

function openMember({ path, bytes }: ZipFile, archiveName: string): Part {
  const source = plainSource(bytes, `${archiveName} (${JSON.stringify(path)})`);
  const key = path.replace(/\.npy$/, "");
  // Read as text, it would have no values, and the arrays after it would each move up a place.
  if (key !== path && source.peek() < 0) source.fail("this .npy file is empty", 0);
  return { source, key };
}

/** The parts of the input, in the order in which their values count. An archive may have none. */
export function openParts(input: FileContents, inputName: string): Part[] {
  const { contents, name } = expand(input, inputName);
  if (typeof contents === "string" || !startsZip(bytesOf(contents))) {
    return [{ source: plainSource(contents, name) }];
  }
  const files = unzip(bytesOf(contents), name).filter(({ path }) => !NOT_DATA.test(path));
  return inCallOrder(files).map((file) => openMember(file, name));
}
