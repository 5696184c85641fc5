// Futhark's binary format: "b", the version, the rank, the type in four characters, the sizes, the elements.

import { headerBytes, readElements, takeHeader, writeElements } from "./raw-elements.js";
import { code, IN_WORD, type Source } from "./source.js";
import { checkValue, isScalarName, MAX_RANK, unknownType, type DataValue } from "./value.js";

const MARK = "b";
const VERSION = 2;
const FIXED_LENGTH = 7;
const SIZE_LENGTH = 8;

/** A word that begins with "b" is mistaken text, not a binary value of a strange version. */
export const startsBinary = ({ bytes, at }: Source): boolean =>
  bytes[at] === code(MARK) && !IN_WORD[bytes[at + 1]];

export function readBinaryValue(source: Source): DataValue {
  const start = source.at;
  const header = takeHeader(source, FIXED_LENGTH);
  const version = header.getUint8(1);
  const rank = header.getUint8(2);
  const type = source.text(start + 3, source.at).trimStart();
  if (version !== VERSION) source.fail(`the binary format has version ${version}, not ${VERSION}`, start + 1);
  if (rank > MAX_RANK) source.fail(`${rank} dimensions are past the limit of ${MAX_RANK}`, start + 2);
  if (!isScalarName(type)) return source.fail(unknownType(type), start + 3);
  const sizes = takeHeader(source, rank * SIZE_LENGTH);
  const shape = Array.from({ length: rank }, (_, i) => Number(sizes.getBigUint64(i * SIZE_LENGTH, true)));
  return readElements(source, type, shape);
}

/** A value in Futhark's binary format. */
export function writeBinary(value: DataValue): Uint8Array<ArrayBuffer> {
  checkValue(value);
  const { type, shape } = value;
  const header = new Uint8Array(FIXED_LENGTH + shape.length * SIZE_LENGTH);
  header.set(headerBytes(MARK + String.fromCharCode(VERSION, shape.length) + type.padStart(4)));
  const sizes = new DataView(header.buffer, FIXED_LENGTH);
  shape.forEach((size, i) => sizes.setBigUint64(i * SIZE_LENGTH, BigInt(size), true));
  return writeElements(header, value);
}
