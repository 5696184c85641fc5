// Reads a stream of values, each in any of the formats.

import { readBinaryValue, startsBinary } from "./binary.js";
import type { FileContents } from "./encoding.js";
import { readNpyValue, startsNpy } from "./npy.js";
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

const open = (input: FileContents, { name = "The input" }: ReadOptions): Source => new Source(input, name);

/**
 * Reads all the values of the input, each in Futhark's text or binary format or NumPy's `.npy`.
 * Throws an `ArgumentError` that gives the position and the cause of anything amiss.
 */
export function readValues(input: FileContents, options: ReadValuesOptions = {}): DataValue[] {
  if (options.types) return readTyped(input, options.types.map(parseType), options);
  const source = open(input, options);
  const values: DataValue[] = [];
  while (source.peek() >= 0) {
    source.ordinal = values.length + 1;
    values.push(readValue(source, undefined));
  }
  return values;
}

/** Reads a NumPy `.npy` file, of either byte order, in C or Fortran order. The result is row-major. */
export function readNpy(input: ArrayBufferLike | ArrayBufferView, options: ReadOptions = {}): DataValue {
  const source = open(input, options);
  source.countsLines = false;
  if (!startsNpy(source)) source.fail("this is not a .npy file, which starts with \\x93NUMPY");
  const value = readValue(source, undefined);
  if (source.remaining > 0) source.fail(`${source.remaining} more bytes follow the array`);
  return value;
}

export function readTyped(
  input: FileContents,
  types: readonly DataType[],
  options: ReadOptions,
): DataValue[] {
  const source = open(input, options);
  const wanted = types.length === 0 ? "none" : `${types.length} (${types.map(formatType).join(", ")})`;
  const values = types.map((type, i) => {
    if (source.peek() < 0) source.fail(`too few values: expected ${wanted}, but the input ends after ${i}`);
    const start = source.at;
    source.ordinal = i + 1;
    const value = readValue(source, type);
    if (!fits(value, type)) {
      source.fail(`expected type ${formatType(type)}, but found ${formatType(value)}`, start);
    }
    source.ordinal = 0;
    return value;
  });
  if (source.peek() >= 0) source.fail(`too many values: expected ${wanted}, but more input follows`);
  return values;
}

function fits(value: DataValue, { type, shape }: DataType): boolean {
  if (value.type !== type || value.shape.length !== shape.length) return false;
  return shape.every((size, axis) => size === undefined || size === value.shape[axis]);
}

function readValue(source: Source, expected: DataType | undefined): DataValue {
  const readPackedValue = startsBinary(source)
    ? readBinaryValue
    : startsNpy(source)
      ? readNpyValue
      : undefined;
  if (!readPackedValue) return readTextValue(source, expected);
  if (source.recoded) source.fail("a binary value has been spoilt by conversion to text: pass its own bytes");
  source.countsLines = false;
  return readPackedValue(source);
}
