// A gzip file is one or more members, each a header, deflated data, and that data's checksum and length.

import { DATA_LIMIT, MAX_DATA_BYTES } from "../limit.js";
import { crc32 } from "./crc32.js";
import { Cursor } from "./cursor.js";
import { Inflater } from "./inflate.js";

const DEFLATE = 8;
const HAS_CHECKSUM = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const RESERVED_FLAGS = 0xe0;
/** Data that claims to expand more than this many times is measured before it gets memory. */
const TRUSTED_RATIO = 32;

export const startsGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Where a member's data lies in the output, and what checksum it should have. */
interface Member {
  readonly start: number;
  readonly end: number;
  readonly checksum: number;
}

function skipHeader(input: Cursor): void {
  const [, , method, flags] = input.take(10);
  if (method !== DEFLATE || flags & RESERVED_FLAGS) input.damaged("a header has an unknown method or flag");
  if (flags & HAS_EXTRA) input.take(input.number(2));
  if (flags & HAS_NAME) skipString(input);
  if (flags & HAS_COMMENT) skipString(input);
  if (flags & HAS_CHECKSUM) input.take(2);
}

function skipString(input: Cursor): void {
  const end = input.bytes.indexOf(0, input.at);
  input.take(end < 0 ? Infinity : end + 1 - input.at);
}

/** Tools that write whole blocks add zeros, and shells add a line end. */
const isPadding = (byte: number): boolean => byte === 0 || byte === 0x0a || byte === 0x0d;

/** Expands as much as fits in `output`. */
function readMembers(input: Cursor, output: Uint8Array): Member[] {
  const refuse = (): never => input.fail(`the gzip file expands past ${DATA_LIMIT}`);
  const inflater = new Inflater(input, output, MAX_DATA_BYTES, refuse);
  const members: Member[] = [];
  for (input.at = 0; input.at < input.bytes.length;) {
    if (!startsGzip(input.bytes.subarray(input.at))) input.fail("what follows the gzip data is not gzip");
    skipHeader(input);
    const start = inflater.length;
    inflater.inflate();
    const end = inflater.length;
    members.push({ start, end, checksum: input.number(4) });
    if (input.number(4) !== end - start) input.damaged("its data is not of the length that it records");
    while (isPadding(input.bytes[input.at])) input.at++;
  }
  return members;
}

/** The last member's length ends the file, and most files have just one. */
function likelyLength(input: Cursor): number {
  input.at = Math.max(input.bytes.length - 4, 0);
  const length = input.number(4);
  return length <= Math.min(TRUSTED_RATIO * input.bytes.length, MAX_DATA_BYTES) ? length : 0;
}

/** The data of all the members, joined. Errors call the file `name`. */
export function gunzip(bytes: Uint8Array, name: string): Uint8Array {
  const input = new Cursor(bytes, name, "gzip file");
  let output = new Uint8Array(likelyLength(input));
  const members = readMembers(input, output);
  const length = members[members.length - 1].end;
  if (length > output.length) readMembers(input, (output = new Uint8Array(length)));
  for (const { start, end, checksum } of members) {
    if (crc32(output.subarray(start, end)) !== checksum) input.damaged("its data fails its checksum");
  }
  return output.subarray(0, length);
}
