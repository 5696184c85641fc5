// Brings text to UTF-8, however it was saved.

import { ArgumentError } from "../errors.js";
import { decodeBytes, encodeUtf8 } from "../text.js";
import { gunzip, startsGzip } from "./archive/gzip.js";

/** The contents of a file: its bytes, or its text. */
export type FileContents = string | ArrayBufferLike | ArrayBufferView;

/** Ctrl-Z, with which DOS tools end a file. */
export const END_MARK = 0x1a;

export function bytesOf(input: FileContents): Uint8Array {
  if (typeof input === "string") return encodeUtf8(input);
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (typeof input?.byteLength === "number") return new Uint8Array(input);
  throw new ArgumentError(
    `Expected a file's text or bytes, but got ${input === null ? null : typeof input}.`,
  );
}

interface WideEncoding {
  readonly width: 2 | 4;
  readonly littleEndian: boolean;
}

const WIDE_ENCODINGS: readonly WideEncoding[] = [
  { width: 4, littleEndian: true },
  { width: 4, littleEndian: false },
  { width: 2, littleEndian: true },
  { width: 2, littleEndian: false },
];

function unitAt(view: DataView, at: number, { width, littleEndian }: WideEncoding): number {
  return width === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
}

function decodeUtf32(view: DataView, encoding: WideEncoding): string {
  let text = "";
  for (let at = 0; at < view.byteLength; at += 4) {
    const point = unitAt(view, at, encoding);
    text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }
  return text;
}

/** The text of a UTF-16 or UTF-32 file, known by its byte-order mark or the zeros in its first character. */
export function decodeWide(bytes: Uint8Array, name: string): string | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = WIDE_ENCODINGS.find((candidate) => {
    const first = bytes.length < candidate.width ? 0 : unitAt(view, 0, candidate);
    return first === 0xfeff || (first >= 0x09 && first < 0x7f);
  });
  if (!encoding) return undefined;
  if (bytes.length % encoding.width !== 0) {
    throw new ArgumentError(
      `${name}, byte ${bytes.length}: the UTF-${encoding.width * 8} text is cut off inside a character.`,
    );
  }
  if (encoding.width === 4) return decodeUtf32(view, encoding);
  return decodeBytes(bytes, encoding.littleEndian ? "utf-16le" : "utf-16be");
}

/**
 * The text of a file in UTF-8, UTF-16 or UTF-32, with no byte-order mark and with `\n` ending its lines.
 * The file may be compressed with gzip.
 * Read a tuning file through it: `config.loadTuning(decodeText(bytes))`. Errors call the file `name`.
 */
export function decodeText(input: FileContents, name: string = "The input"): string {
  const given = bytesOf(input);
  const bytes = startsGzip(given) ? gunzip(given, name) : given;
  const text = decodeWide(bytes, name) ?? decodeBytes(bytes);
  const whole = text.endsWith(String.fromCharCode(END_MARK)) ? text.slice(0, -1) : text;
  return whole.replaceAll("\ufeff", "").replace(/\r\n?/g, "\n");
}
