// A zip archive is its files, each after a header; a directory of them; and an end record that finds the directory.
// Only the directory is trusted for sizes, as a writer that cannot seek leaves them out of the headers.

import { decodeBytes } from "../../text.js";
import { DATA_LIMIT, MAX_DATA_BYTES } from "../limit.js";
import { crc32 } from "./crc32.js";
import { Cursor } from "./cursor.js";
import { Inflater } from "./inflate.js";

const FILE_HEADER = 0x04034b50;
const FILE_HEADER_LENGTH = 30;
const DIRECTORY_ENTRY = 0x02014b50;
const END = 0x06054b50;
const END_LENGTH = 22;
const LONGEST_COMMENT = 0xffff;

// Zip64 adds a wider end record, a locator that finds it, and an extra field for the numbers of each file.
const WIDE_END = 0x06064b50;
const LOCATOR = 0x07064b50;
const LOCATOR_LENGTH = 20;
const WIDE_FIELD = 1;
/** In place of a number that the extra field holds. */
const WIDENED = 0xffffffff;

const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 1;

export interface ZipFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}

interface Listing {
  readonly path: string;
  readonly flags: number;
  readonly method: number;
  readonly checksum: number;
  readonly packedSize: number;
  readonly size: number;
  readonly offset: number;
}

/** Where a file lies in the archive, from its header to the end of its data. */
interface Span {
  readonly start: number;
  readonly end: number;
}

export function startsZip(bytes: Uint8Array): boolean {
  const mark = bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
  return mark === FILE_HEADER || mark === END;
}

/** Moves to `at`, and past the four bytes there. */
function hasMark(input: Cursor, at: number, mark: number): boolean {
  input.at = at;
  return input.number(4) === mark;
}

/** The end record is followed only by a comment, whose length is its last field. */
function findEnd(input: Cursor): number {
  const last = input.bytes.length - END_LENGTH;
  for (let at = last; at >= Math.max(last - LONGEST_COMMENT, 0); at--) {
    if (!hasMark(input, at, END)) continue;
    input.at = at + END_LENGTH - 2;
    if (input.number(2) === last - at) return at;
  }
  input.at = input.bytes.length;
  return input.fail("the archive is cut off, or something follows it: it does not end with its directory");
}

function findDirectory(input: Cursor): { start: number; end: number; count: number } {
  let end = findEnd(input);
  const wide = end >= LOCATOR_LENGTH && hasMark(input, end - LOCATOR_LENGTH, LOCATOR);
  if (wide) {
    input.take(4); // the disk
    end = input.number(8);
    if (!hasMark(input, end, WIDE_END)) input.damaged("its zip64 record is missing");
  }
  // Versions and what concerns archives on several disks come first.
  input.at = end + (wide ? 32 : 10);
  const count = input.number(wide ? 8 : 2);
  const length = input.number(wide ? 8 : 4);
  const start = input.number(wide ? 8 : 4);
  if (start + length !== end) input.damaged("its directory is out of place, as when two are joined");
  return { start, end, count };
}

/** Moves into the zip64 field among the extra fields that reach to `end`. */
function enterWideField(input: Cursor, end: number): void {
  while (input.at < end) {
    const kind = input.number(2);
    const length = input.number(2);
    if (kind === WIDE_FIELD) return;
    input.take(length);
  }
  input.damaged("a file's zip64 sizes are missing");
}

const readPath = (input: Cursor, length: number): string => decodeBytes(input.take(length));

function readListing(input: Cursor): Listing {
  const numbers = (...lengths: number[]): number[] => lengths.map((length) => input.number(length));
  if (input.number(4) !== DIRECTORY_ENTRY) input.damaged("its directory holds something other than files");
  input.take(4); // versions
  const [flags, method] = numbers(2, 2);
  input.take(4); // the time
  const [checksum, narrowPackedSize, narrowSize] = numbers(4, 4, 4);
  const [pathLength, extraLength, commentLength] = numbers(2, 2, 2);
  input.take(8); // the disk and attributes
  const narrow = [narrowSize, narrowPackedSize, input.number(4)];
  const path = readPath(input, pathLength);
  const extraEnd = input.at + extraLength;
  if (narrow.includes(WIDENED)) enterWideField(input, extraEnd);
  const [size, packedSize, offset] = narrow.map((value) => (value === WIDENED ? input.number(8) : value));
  input.at = extraEnd + commentLength;
  return { path, flags, method, checksum, packedSize, size, offset };
}

function readDirectory(input: Cursor): { start: number; listings: Listing[] } {
  const { start, end, count } = findDirectory(input);
  const listings: Listing[] = [];
  for (input.at = start; input.at < end;) listings.push(readListing(input));
  if (listings.length !== count) input.damaged(`its directory lists ${listings.length} of ${count} files`);
  const size = listings.reduce((sum, listing) => sum + listing.size, 0);
  const packedSize = listings.reduce((sum, listing) => sum + listing.packedSize, 0);
  input.at = start;
  if (size > MAX_DATA_BYTES) input.fail(`the archive expands to ${size} bytes, past ${DATA_LIMIT}`);
  if (packedSize > start) input.damaged("its files claim more bytes than it has");
  return { start, listings };
}

/** Appending to an archive adds a second file of the same name, and tools disagree on which one counts. */
function checkDistinct(input: Cursor, listings: readonly Listing[]): void {
  const paths = new Set<string>();
  for (const { path } of listings) {
    if (paths.has(path)) input.fail(`the archive has more than one file named ${JSON.stringify(path)}`);
    paths.add(path);
  }
}

/** A file's sizes may follow its data, but they take less room than a header. A wider gap is a lost file. */
function checkNoneUnlisted(input: Cursor, spans: readonly Span[], directoryStart: number): void {
  const inOrder = [...spans].sort((a, b) => a.start - b.start);
  input.at = 0;
  for (const { start, end } of [...inOrder, { start: directoryStart, end: directoryStart }]) {
    if (start - input.at >= FILE_HEADER_LENGTH)
      input.damaged("it holds data that its directory does not list");
    input.at = end;
  }
}

/** Leaves the input at the end of the file's data. */
function extract(input: Cursor, listing: Listing): Uint8Array {
  const { flags, method, size, packedSize, offset } = listing;
  const path = JSON.stringify(listing.path);
  if (!hasMark(input, offset, FILE_HEADER)) input.damaged(`${path} is not where it is listed`);
  if (flags & ENCRYPTED) input.fail(`${path} is encrypted: extract it first`);
  if (method !== STORED && method !== DEFLATED) {
    input.fail(`${path} is neither stored nor deflated, but packed by method ${method}: extract it first`);
  }
  input.take(22); // what the directory has already said
  const [pathLength, extraLength] = [input.number(2), input.number(2)];
  if (readPath(input, pathLength) !== listing.path) input.damaged(`${path} has another name in its header`);
  input.take(extraLength);
  const end = input.at + packedSize;
  const missized = (): never => input.damaged(`${path} is not of the size that is listed`);
  const bytes = method === STORED ? input.take(size) : inflateExactly(input, size, missized);
  if (input.at !== end) missized();
  if (crc32(bytes) !== listing.checksum) input.damaged(`${path} fails its checksum`);
  return bytes;
}

function inflateExactly(input: Cursor, size: number, refuse: () => never): Uint8Array {
  const output = new Uint8Array(size);
  const inflater = new Inflater(input, output, size, refuse);
  inflater.inflate();
  return inflater.length === size ? output : refuse();
}

/** The files of an archive, in the order of its directory. Errors call it `name`. */
export function unzip(bytes: Uint8Array, name: string): ZipFile[] {
  const input = new Cursor(bytes, name, "archive");
  const { start, listings } = readDirectory(input);
  checkDistinct(input, listings);
  const files: ZipFile[] = [];
  const spans: Span[] = [];
  for (const listing of listings) {
    files.push({ path: listing.path, bytes: extract(input, listing) });
    spans.push({ start: listing.offset, end: input.at });
  }
  checkNoneUnlisted(input, spans, start);
  return files;
}
