// Values for the tests of the data formats.

import fc from "fast-check";
import type { DataValue } from "kenaz/io";
import { BYTES, TYPED_ARRAYS, type ScalarName } from "../../src/ir/scalars.js";

export const TYPES = Object.keys(BYTES) as ScalarName[];

export function value(type: ScalarName, shape: number[], elements: (number | bigint)[]): DataValue {
  const data = new TYPED_ARRAYS[type](elements.length);
  elements.forEach((element, i) => (data[i] = element));
  return { type, shape, data };
}

export const typeOf = ({ type, shape }: DataValue) => shape.map((size) => `[${size}]`).join("") + type;

/** Bytes from text, one for each character. */
export const latin1 = (text: string) => Buffer.from(text, "latin1");

function elements(type: ScalarName): fc.Arbitrary<number | bigint> {
  if (type === "bool") return fc.integer({ min: 0, max: 1 });
  if (type === "f32") return fc.oneof(fc.float(), fc.float({ min: -1000, max: 1000 }), fc.integer());
  if (type === "f64") return fc.oneof(fc.double(), fc.maxSafeInteger(), fc.float());
  const count = 1n << BigInt(8 * BYTES[type]);
  const min = type[0] === "i" ? -count / 2n : 0n;
  const integers = fc.bigInt({ min, max: min + count - 1n });
  return BYTES[type] === 8 ? integers : integers.map(Number);
}

export const anyValue: fc.Arbitrary<DataValue> = fc
  .tuple(fc.constantFrom(...TYPES), fc.array(fc.constantFrom(1, 2, 3, 4, 0), { maxLength: 4 }))
  .chain(([type, shape]) => {
    const count = shape.reduce((product, size) => product * size, 1);
    return fc
      .array(elements(type), { minLength: count, maxLength: count })
      .map((xs) => value(type, shape, xs));
  });

/** Tells zeros apart by sign, and takes all NaNs as one. */
export const plain = ({ type, shape, data }: DataValue) => ({ type, shape, data: [...data] });

const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (c) => c.codePointAt(0)!).buffer);

/** Ways in which editors and shells save the same text. */
export const SAVED: Record<string, (text: string) => Uint8Array> = {
  "UTF-8 with a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16LE with no mark": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": (text) => utf32(`\ufeff${text}`),
  "UTF-32BE": (text) => utf32(`\ufeff${text}`).swap32(),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "CR alone": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "no final newline": (text) => Buffer.from(text.trimEnd()),
  "blank lines and trailing blanks": (text) => Buffer.from(`\n${text.replaceAll("\n", " \t\n\n")}`),
  "no-break spaces": (text) => Buffer.from(text.replaceAll("\n", "\u00a0\n")),
  "a comment in Windows-1252": (text) => latin1(`-- caf\xe9\n${text}`),
  "a final Ctrl-Z": (text) => Buffer.from(`${text}\x1a`),
};
