// NumPy's .npy format: a mark, a version, a Python dictionary that describes the array, the elements.

import { BYTES, type ScalarName } from "../ir/scalars.js";
import { bytesOf } from "./encoding.js";
import { headerBytes, readElements, takeHeader, writeElements } from "./raw-elements.js";
import { quote, type Source } from "./source.js";
import { checkValue, isScalarName, type DataValue } from "./value.js";

const MARK = "\x93NUMPY";
/** The mark, the version and the header's length, in version 1. */
const PREFIX_LENGTH = 10;
const ALIGNMENT = 64;
/** NumPy pads its header so that the first dimension can grow to this many digits. */
const GROWTH_DIGITS = 21;
const LONGEST_HEADER = 65535;

/** Part of the mark counts too, if the input ends there. */
export const startsNpy = (source: Source): boolean =>
  source.startsWith(source.remaining < MARK.length ? MARK.slice(0, source.remaining) : MARK);

export function readNpyValue(source: Source): DataValue {
  const start = source.at;
  const header = readHeader(source);
  const field = (name: string, value: RegExp, wanted: string): string =>
    new RegExp(`['"]${name}['"]\\s*:\\s*${value.source}`).exec(header)?.[1] ??
    source.fail(`the .npy header's "${name}" is missing, or is not ${wanted}`, start);
  const dtype = field("descr", /['"]([^'"]*)['"]/, "one plain element type");
  const columnMajor = field("fortran_order", /(True|False)/, "True or False") === "True";
  const sizes = field("shape", /\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/, "a tuple of sizes");
  const type =
    typeOf(dtype) ??
    source.fail(`the dtype ${quote(dtype)} is not bool, an integer, float32 or float64`, start);
  const value = readElements(source, type, (sizes.match(/\d+/g) ?? []).map(Number));
  if (dtype.startsWith(">")) swapBytes(value);
  return columnMajor ? toRowMajor(value) : value;
}

function readHeader(source: Source): string {
  const version = takeHeader(source, MARK.length + 2).getUint8(MARK.length);
  if (version < 1 || version > 3) source.fail(`the .npy version ${version} is not 1, 2 or 3`, source.at - 2);
  const length =
    version === 1 ? takeHeader(source, 2).getUint16(0, true) : takeHeader(source, 4).getUint32(0, true);
  if (length > LONGEST_HEADER)
    source.fail(`a header of ${length} bytes is past the limit of ${LONGEST_HEADER}`);
  takeHeader(source, length);
  return source.text(source.at - length, source.at);
}

function typeOf(dtype: string): ScalarName | undefined {
  const [, kind, bytes] = /^[<>|=]?([biuf])(\d)$/.exec(dtype) ?? [];
  const name = kind === "b" && bytes === "1" ? "bool" : `${kind}${Number(bytes) * 8}`;
  return isScalarName(name) ? name : undefined;
}

function swapBytes({ type, data }: DataValue): void {
  // Reversing all the bytes turns each element round, and reversing the elements restores their order.
  if (BYTES[type] === 1) return;
  bytesOf(data).reverse();
  data.reverse();
}

function toRowMajor({ type, shape, data }: DataValue): DataValue {
  const rows = data.slice();
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((stride, size) => stride * size, 1));
  for (let to = 0; to < data.length; to++) {
    let from = 0;
    for (let axis = shape.length - 1, rest = to; axis >= 0; axis--) {
      from += (rest % shape[axis]) * strides[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    rows[to] = data[from];
  }
  return { type, shape, data: rows };
}

/** A value as a NumPy `.npy` file. */
export function writeNpy(value: DataValue): Uint8Array<ArrayBuffer> {
  checkValue(value);
  const { type, shape } = value;
  const dtype = `${BYTES[type] === 1 ? "|" : "<"}${type[0]}${BYTES[type]}`;
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const room = " ".repeat(shape.length === 0 ? 0 : GROWTH_DIGITS - String(shape[0]).length);
  const fields = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${sizes}), }${room}`;
  const padding = " ".repeat(ALIGNMENT - ((PREFIX_LENGTH + fields.length + 1) % ALIGNMENT));
  const header = `${fields}${padding}\n`;
  const prefix = MARK + String.fromCharCode(1, 0, header.length & 0xff, header.length >> 8);
  return writeElements(headerBytes(prefix + header), value);
}
