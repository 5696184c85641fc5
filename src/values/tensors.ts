// Reads arrays that come as data with a description: tensors, strided views and images.

import { OutOfMemoryError } from "../errors.js";
import { TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";
import type { ArrayLeaf } from "./leaves.js";
import {
  columnMajorStrides,
  eachRow,
  extentOf,
  isRowMajor,
  rowMajorStrides,
  type Layout,
} from "./strides.js";
import {
  ACCEPTORS,
  describeList,
  describeValue,
  elementsIn,
  itemsOf,
  normaliseBools,
  readScalar,
  readShape,
  readTypedArray,
  refuse,
  viewTypedArray,
  type Where,
} from "./values.js";

/** The fields by which libraries describe their data. Any may be a getter of a prototype. */
interface Described {
  readonly data: unknown;
  readonly shape?: unknown;
  /** An image has these in place of a shape. */
  readonly width?: unknown;
  readonly height?: unknown;
  /** The package `ndarray` says `stride`, and stdlib `strides`. */
  readonly stride?: unknown;
  readonly strides?: unknown;
  readonly offset?: unknown;
  /** These count only where there are no strides. Readers of `.npy` files give the last two. */
  readonly order?: unknown;
  readonly fortranOrder?: unknown;
  readonly fortran_order?: unknown;
}

const CHANNELS = 4;

export function isTensor(value: unknown): value is Described {
  if (typeof value !== "object" || value === null || !("data" in value)) return false;
  return "shape" in value || ("width" in value && "height" in value);
}

function shapeOf(tensor: Described, rank: number, where: Where): number[] {
  if ("shape" in tensor) return readShape(tensor.shape, rank, () => `${where()}.shape`);
  if (rank !== 3) {
    const expected = `an array with ${rank} dimension${rank === 1 ? "" : "s"}`;
    refuse(where, expected, `an image, which is an array(u8, "h", "w", ${CHANNELS})`);
  }
  return readShape([tensor.height, tensor.width, CHANNELS], rank, where);
}

function isColumnMajor({ order, fortranOrder, fortran_order }: Described, where: Where): boolean {
  if (order === "F" || order === "column-major" || fortranOrder || fortran_order) return true;
  if (typeof order !== "string" || order === "C" || order === "row-major") return false;
  refuse(() => `${where()}.order`, '"row-major", "C", "column-major" or "F"', describeValue(order));
}

function stridesOf(tensor: Described, shape: readonly number[], where: Where): number[] {
  const given = tensor.stride ?? tensor.strides ?? undefined;
  if (given === undefined)
    return isColumnMajor(tensor, where) ? columnMajorStrides(shape) : rowMajorStrides(shape);
  const strides = itemsOf(given);
  if (strides?.length !== shape.length || !strides.every(Number.isSafeInteger)) {
    refuse(
      where,
      `a whole number as the stride of each dimension of [${shape.join(", ")}]`,
      describeList(given),
    );
  }
  const other = tensor.strides ?? given;
  if (String(other) !== String(given)) {
    refuse(where, "a `stride` and `strides` that agree", `${describeList(given)} and ${describeList(other)}`);
  }
  return strides as number[];
}

/** Checks that the tensor lies within the `length` elements of its data. One that is no view must fill them. */
export function layoutOf(tensor: Described, rank: number, length: number, where: Where): Layout {
  const shape = shapeOf(tensor, rank, where);
  const count = elementsIn(shape);
  const isView = (tensor.stride ?? tensor.strides ?? tensor.offset ?? undefined) !== undefined;
  if (!isView && count !== length) {
    refuse(where, `${count} elements for the shape [${shape.join(", ")}]`, String(length));
  }
  const offset = (tensor.offset ?? 0) as number;
  if (!Number.isSafeInteger(offset))
    refuse(() => `${where()}.offset`, "a whole number", describeValue(offset));
  const layout = { shape, strides: stridesOf(tensor, shape, where), offset };
  if (count === 0) return { ...layout, offset: 0 };
  const [lowest, highest] = extentOf(layout);
  if (lowest >= 0 && highest < length) return layout;
  refuse(
    where,
    `a view within its data's ${length} elements (strides and offset count elements, not bytes)`,
    `one that reaches index ${lowest < 0 ? lowest : highest}, with the shape [${shape.join(", ")}], ` +
      `the strides [${layout.strides.join(", ")}] and the offset ${offset}`,
  );
}

/** With a stride of 0, a view may be far larger than its data. */
function roomFor(type: ScalarName, { shape }: Layout, where: Where): TypedArray {
  try {
    return new TYPED_ARRAYS[type](elementsIn(shape));
  } catch (cause) {
    throw new OutOfMemoryError(`${where()}: the host has no room for the view's elements.`, { cause });
  }
}

function packTyped(type: ScalarName, data: TypedArray, layout: Layout, where: Where): TypedArray {
  if (isRowMajor(layout)) return data.subarray(layout.offset, layout.offset + elementsIn(layout.shape));
  const packed = roomFor(type, layout, where);
  eachRow(layout, (before, start, size, stride) => {
    for (let i = 0; i < size; i++) packed[before + i] = data[start + i * stride];
  });
  return packed;
}

/** Only the items that the view covers need be of the type. */
function packPlain(type: ScalarName, items: readonly unknown[], layout: Layout, where: Where): TypedArray {
  const packed = roomFor(type, layout, where);
  const accept = ACCEPTORS[type];
  eachRow(layout, (before, start, size, stride) => {
    for (let i = 0; i < size; i++) {
      const at = start + i * stride;
      packed[before + i] = (accept(items[at]) ??
        readScalar(type, items[at], () => `${where()}[${at}]`)) as number;
    }
  });
  return packed;
}

/** A typed array or a tensor. The leaf has the caller's own memory if that is packed already. */
export function readColumn(
  type: ScalarName,
  rank: number,
  value: unknown,
  where: Where,
): ArrayLeaf<TypedArray> {
  if (isTensor(value)) {
    const atData = (): string => `${where()}.data`;
    const given = Array.isArray(value.data) ? value.data : viewTypedArray(type, value.data, atData);
    const layout = layoutOf(value, rank, given.length, where);
    const data = Array.isArray(given)
      ? packPlain(type, given, layout, atData)
      : packTyped(type, given, layout, where);
    return { data: type === "bool" ? normaliseBools(data as Uint8Array) : data, shape: layout.shape };
  }
  if (rank > 1) {
    const tensor = `{ data: ${TYPED_ARRAYS[type].name}, shape }`;
    refuse(where, `an array of ${type} with ${rank} dimensions, such as ${tensor}`, describeValue(value));
  }
  const data = readTypedArray(type, value, where);
  return { data, shape: [data.length] };
}
