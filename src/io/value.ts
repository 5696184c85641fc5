// The one form that every reader gives and every writer takes, and the names of its types.

import { ArgumentError } from "../errors.js";
import { elementsIn } from "../values/index.js";
import { BYTES, MAX_SIZE, TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";

/** One value of a data file: a scalar, or a rectangular array of scalars. */
export interface DataValue {
  /** The type of the elements. */
  readonly type: ScalarName;
  /** Empty for a scalar. */
  readonly shape: readonly number[];
  /** The elements, row-major. A scalar has one, and a `bool` is a byte. */
  readonly data: TypedArray;
}

/** A type such as `[][3]f32`. A dimension that is `undefined` may have any size. */
export interface DataType {
  readonly type: ScalarName;
  readonly shape: readonly (number | undefined)[];
}

/** The most dimensions that a value may have, and so the deepest that brackets may nest. */
export const MAX_RANK = 64;

export const isScalarName = (name: string): name is ScalarName => Object.hasOwn(BYTES, name);

/** Spells a type, or the type of a value, as Futhark does: `[2][3]f32`. */
export function formatType({ type, shape }: DataType): string {
  return shape.map((size) => `[${size ?? ""}]`).join("") + type;
}

/** Reads a type such as `i32`, `[]bool` or `[1000][3]f32`. */
export function parseType(text: string): DataType {
  const [, dimensions, type] = /^((?:\[\d*\])*)(\w+)$/.exec(text.replace(/\s/g, "")) ?? [];
  if (type === undefined) {
    throw new ArgumentError(`${JSON.stringify(text)} is not a type such as i32 or [1000][3]f32.`);
  }
  if (!isScalarName(type)) throw new ArgumentError(`In the type ${text}, ${unknownType(type)}.`);
  const sizes = dimensions.match(/\d*\]/g) ?? [];
  const shape = sizes.map((size) => (size === "]" ? undefined : parseInt(size, 10)));
  const problem = shapeProblem(shape.map((size) => size ?? 0));
  if (problem) throw new ArgumentError(`In the type ${text}, ${problem}.`);
  return { type, shape };
}

export const unknownType = (name: string): string =>
  `the element type ${JSON.stringify(name)} is not one of ${Object.keys(BYTES).join(", ")}`;

/** Why no array can have this shape, if none can. */
export function shapeProblem(shape: readonly number[]): string | undefined {
  if (shape.length > MAX_RANK) return `${shape.length} dimensions are past the limit of ${MAX_RANK}`;
  const wrong = shape.find((size) => !Number.isInteger(size) || size < 0 || size > MAX_SIZE);
  if (wrong !== undefined) return `the dimension ${wrong} is not a whole number from 0 to ${MAX_SIZE}`;
  const count = elementsIn(shape);
  return count > MAX_SIZE ? `${count} elements are past the limit of ${MAX_SIZE}` : undefined;
}

/** Refuses a value whose parts disagree, so that no writer makes a file that reads back as something else. */
export function checkValue({ type, shape, data }: DataValue): void {
  const refuse = (problem: string): never => {
    throw new ArgumentError(`Cannot write this value: ${problem}.`);
  };
  if (type === undefined) refuse("expected one value, as { type, shape, data }");
  if (!isScalarName(type)) refuse(unknownType(type));
  const problem = Array.isArray(shape) ? shapeProblem(shape) : "its shape must be an array, [] for a scalar";
  if (problem) refuse(problem);
  const storage = TYPED_ARRAYS[type].name;
  if (data?.[Symbol.toStringTag] !== storage) refuse(`${type} data must be held in a ${storage}`);
  const count = elementsIn(shape);
  if (data.length !== count) {
    refuse(`${formatType({ type, shape })} has ${count} elements, but the data has ${data.length}`);
  }
}
