// Reads a stream of values, each in any of the formats.

import { startsZip } from "./archive/zip.js";
import { readBinaryValue, startsBinary } from "./binary.js";
import { convert, converts } from "./convert.js";
import type { FileContents } from "./encoding.js";
import { readNpyValue, startsNpy } from "./npy.js";
import { openFile, openParts, type Part } from "./open.js";
import { Source } from "./source.js";
import { readTextValue } from "./text-reader.js";
import { formatType, parseType, type DataType, type DataValue } from "./value.js";

/** Settings of every reader. */
export interface ReadOptions {
  /** What errors call the input, such as its file's name. */
  readonly name?: string;
}

/** Settings of `readValues`. */
export interface ReadValuesOptions extends ReadOptions {
  /** The input must hold just these, such as `["i32", "[][3]f32"]`. Numbers with no suffix take their type. */
  readonly types?: readonly string[];
}

/** A record whose fields are one value each, from the value at `start` on. */
export interface RecordPlace {
  readonly start: number;
  readonly fields: readonly string[];
}

const nameOf = ({ name = "The input" }: ReadOptions): string => name;

/**
 * Reads all the values of the input, each in Futhark's text or binary format or NumPy's `.npy`. The input may be
 * a `.npz` archive, and may be compressed with gzip.
 * Throws an `ArgumentError` that gives the position and the cause of anything amiss.
 */
export function readValues(input: FileContents, options: ReadValuesOptions = {}): DataValue[] {
  if (options.types) return readTyped(input, options.types.map(parseType), options);
  const values: DataValue[] = [];
  for (const { source } of openParts(input, nameOf(options))) {
    while (source.peek() >= 0) {
      source.ordinal = values.length + 1;
      values.push(readValue(source, undefined));
    }
  }
  return values;
}

/** Reads a NumPy `.npy` file, of either byte order, in C or Fortran order. The result is row-major. */
export function readNpy(input: ArrayBufferLike | ArrayBufferView, options: ReadOptions = {}): DataValue {
  return readWholeNpy(openFile(input, nameOf(options)));
}

/** Reads a NumPy `.npz` archive, stored or deflated, and gives its arrays by name. */
export function readNpz(
  input: ArrayBufferLike | ArrayBufferView,
  options: ReadOptions = {},
): Record<string, DataValue> {
  const arrays = new Map<string, DataValue>();
  for (const { source, key } of openParts(input, nameOf(options))) {
    source.countsLines = false;
    if (key === undefined) return source.fail("this is not a .npz file, which is a zip archive");
    if (arrays.has(key)) source.fail("the archive has another array of this name");
    arrays.set(key, readWholeNpy(source));
  }
  return Object.fromEntries(arrays);
}

function readWholeNpy(source: Source): DataValue {
  source.countsLines = false;
  if (startsZip(source.bytes)) source.fail("this is not a .npy file but an archive, which readNpz reads");
  if (!startsNpy(source)) source.fail("this is not a .npy file, which starts with \\x93NUMPY");
  const value = readValue(source, undefined);
  if (source.remaining > 0) source.fail(`${source.remaining} more bytes follow the array`);
  return value;
}

/** Where the arrays of an archive bear just the names of a record's fields, the names give their order. */
function matchFields(parts: Part[], { start, fields }: RecordPlace): void {
  const candidates = parts.slice(start, start + fields.length);
  const matched = fields.flatMap((field) => candidates.find(({ key }) => key === field) ?? []);
  if (matched.length === fields.length) parts.splice(start, fields.length, ...matched);
}

export function readTyped(
  input: FileContents,
  types: readonly DataType[],
  options: ReadOptions,
  records: readonly RecordPlace[] = [],
): DataValue[] {
  const parts = openParts(input, nameOf(options));
  for (const record of records) matchFields(parts, record);
  const wanted = types.length === 0 ? "none" : `${types.length} (${types.map(formatType).join(", ")})`;
  const values: DataValue[] = [];
  for (const { source } of parts) {
    while (source.peek() >= 0) {
      if (values.length === types.length) {
        source.fail(`too many values: expected ${wanted}, but more input follows`);
      }
      source.ordinal = values.length + 1;
      values.push(readExpected(source, types[values.length]));
      source.ordinal = 0;
    }
  }
  if (values.length < types.length) {
    const last = parts.at(-1)?.source ?? new Source("", nameOf(options));
    last.fail(`too few values: expected ${wanted}, but the input ends after ${values.length}`);
  }
  return values;
}

function readExpected(source: Source, expected: DataType): DataValue {
  const start = source.at;
  const refuse = (problem: string): never => source.fail(problem, start);
  const isNpy = startsNpy(source);
  const value = readValue(source, expected);
  if (fitsShape(value, expected)) {
    if (value.type === expected.type) return value;
    if (isNpy && converts(value.type, expected.type)) return convert(value, expected.type, refuse);
  }
  return refuse(`expected type ${formatType(expected)}, but found ${formatType(value)}`);
}

function fitsShape(value: DataValue, { shape }: DataType): boolean {
  if (value.shape.length !== shape.length) return false;
  return shape.every((size, axis) => size === undefined || size === value.shape[axis]);
}

function readValue(source: Source, expected: DataType | undefined): DataValue {
  const readWithHeader = startsBinary(source)
    ? readBinaryValue
    : startsNpy(source)
      ? readNpyValue
      : undefined;
  if (!readWithHeader) return readTextValue(source, expected);
  if (source.recoded) source.fail("a binary value has been spoilt by conversion to text: pass its own bytes");
  source.countsLines = false;
  return readWithHeader(source);
}
