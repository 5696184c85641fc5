// The raw little-endian elements that follow a header, in Futhark's binary format and in NumPy's.

import { elementsIn } from "../values/index.js";
import { BYTES, TYPED_ARRAYS, type ScalarName } from "../ir/scalars.js";
import { bytesOf } from "./encoding.js";
import type { Source } from "./source.js";
import { formatType, shapeProblem, type DataValue } from "./value.js";

/** Moves past the next `length` bytes of a header, and gives a view of them. */
export function takeHeader(source: Source, length: number): DataView {
  const { bytes, at, remaining } = source;
  if (length > remaining) {
    source.fail(`the input is cut off: the header needs ${length} more bytes, but only ${remaining} follow`);
  }
  source.at += length;
  return new DataView(bytes.buffer, bytes.byteOffset + at, length);
}

/** Copies the elements out, once it is known that they are all there. */
export function readElements(source: Source, type: ScalarName, shape: number[]): DataValue {
  const length = elementsIn(shape) * BYTES[type];
  if (length > source.remaining) {
    const claim = `the header of ${formatType({ type, shape })} claims ${length} bytes of data`;
    source.fail(`the input is cut off: ${claim}, but only ${source.remaining} follow`);
  }
  const problem = shapeProblem(shape);
  if (problem) source.fail(problem);
  const bytes = source.bytes.slice(source.at, source.at + length);
  if (type === "bool") normaliseBools(bytes);
  source.at += length;
  return { type, shape, data: new TYPED_ARRAYS[type](bytes.buffer) };
}

/** Any byte but 0 is true in a file, as 255 is in a mask from an image. Programs need it to be 1. */
function normaliseBools(bytes: Uint8Array): void {
  const words = new Uint32Array(bytes.buffer, 0, Math.floor(bytes.length / 4));
  let clean = 0;
  while (clean < words.length && (words[clean] & 0xfefefefe) === 0) clean++;
  for (let i = clean * 4; i < bytes.length; i++) bytes[i] &&= 1;
}

/** The header, then the value's elements. */
export function writeElements(header: Uint8Array, { type, data }: DataValue): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(header.length + data.byteLength);
  bytes.set(header);
  bytes.set(bytesOf(data), header.length);
  if (type === "bool") for (let i = header.length; i < bytes.length; i++) bytes[i] &&= 1;
  return bytes;
}

/** The bytes of a header's text, one for each character. */
export const headerBytes = (text: string): Uint8Array =>
  Uint8Array.from(text, (character) => character.charCodeAt(0));
