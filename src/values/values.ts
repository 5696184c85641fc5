// Checks of single JavaScript values: scalars, typed arrays, shapes and offsets.

import { ArgumentError } from "../errors.js";
import { integerRange } from "../ir/evaluate.js";
import {
  BYTES,
  isFloat,
  MAX_SIZE,
  TYPED_ARRAYS,
  type ScalarName,
  type ScalarValue,
  type TypedArray,
} from "../ir/scalars.js";

/** Names a place in the arguments. It is a function because it is only needed when something is wrong. */
export type Where = () => string;

const withArticle = (name: string): string => `${/^[AEIO]/.test(name) ? "an" : "a"} ${name}`;

/** Works across realms, where `instanceof` does not. */
const tagOf = (view: ArrayBufferView): string => (view as Uint8Array)[Symbol.toStringTag];

export const isPromise = (value: object): boolean =>
  (value as Partial<Promise<unknown>>)[Symbol.toStringTag] === "Promise";

/** A few words on what a value is, for an error message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (ArrayBuffer.isView(value)) return withArticle(tagOf(value));
  if (Array.isArray(value)) return `a plain array of length ${value.length}`;
  if (isPromise(value)) return "a Promise (is an `await` missing?)";
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (typeof tag === "string") return withArticle(tag);
  return `an object { ${Object.keys(value).slice(0, 8).join(", ")} }`;
}

export function refuse(where: Where, expected: string, got: string): never {
  throw new ArgumentError(`${where()}: expected ${expected}, but got ${got}.`);
}

/** Gives a value as the type holds it, or undefined if the type has no such value. */
type Acceptor = (value: unknown) => ScalarValue | undefined;

function acceptorFor(type: ScalarName): Acceptor {
  if (type === "bool") return (value) => (typeof value === "boolean" ? value : undefined);
  if (type === "f32") return (value) => (typeof value === "number" ? Math.fround(value) : undefined);
  if (type === "f64") return (value) => (typeof value === "number" ? value : undefined);
  const [least, most] = integerRange(type);
  if (BYTES[type] === 8) {
    return (value) => {
      const whole = Number.isSafeInteger(value) ? BigInt(value as number) : value;
      return typeof whole === "bigint" && whole >= least && whole <= most ? whole : undefined;
    };
  }
  const [low, high] = [Number(least), Number(most)];
  // Adding zero turns -0 into 0.
  return (value) =>
    typeof value === "number" && Number.isInteger(value) && value >= low && value <= high
      ? value + 0
      : undefined;
}

export const ACCEPTORS = Object.fromEntries(
  Object.keys(TYPED_ARRAYS).map((type) => [type, acceptorFor(type as ScalarName)]),
);

function refuseScalar(type: ScalarName, value: unknown, where: Where): never {
  if (type === "bool") refuse(where, "bool (true or false)", describeValue(value));
  if (isFloat(type)) refuse(where, `${type} (a number)`, describeValue(value));
  const wide = BYTES[type] === 8 ? ", as a bigint if past 2^53 - 1" : "";
  refuse(where, `${type} (an integer from ${integerRange(type).join(" to ")}${wide})`, describeValue(value));
}

export function readScalar(type: ScalarName, value: unknown, where: Where): ScalarValue {
  return ACCEPTORS[type](value) ?? refuseScalar(type, value, where);
}

export function readScalars(
  type: ScalarName,
  values: readonly unknown[],
  at: (i: number) => string,
): TypedArray {
  const data = new TYPED_ARRAYS[type](values.length);
  const accept = ACCEPTORS[type];
  for (let i = 0; i < values.length; i++) {
    const value = accept(values[i]);
    if (value === undefined) refuseScalar(type, values[i], () => at(i));
    data[i] = value as number;
  }
  return data;
}

export function checkCount(count: number, where: Where): void {
  if (count > MAX_SIZE) refuse(where, `at most ${MAX_SIZE} (2^31 - 1) elements`, String(count));
}

/** An array whose buffer was transferred, or has shrunk from under it, looks empty until it is read. */
function hasLostMemory(view: TypedArray): boolean {
  try {
    view.at(0);
    return false;
  } catch {
    return true;
  }
}

/** The caller's own memory, as a plain typed array of the type. */
export function viewTypedArray(type: ScalarName, value: unknown, where: Where): TypedArray {
  const wanted = TYPED_ARRAYS[type];
  const tag = ArrayBuffer.isView(value) && tagOf(value);
  if (tag !== wanted.name && !(type === "u8" && tag === "Uint8ClampedArray")) {
    refuse(where, `${withArticle(wanted.name)} (${type})`, describeValue(value));
  }
  const data = value as TypedArray;
  if (data.length === 0 && hasLostMemory(data)) {
    refuse(where, "data", "an array whose buffer was transferred or has shrunk");
  }
  checkCount(data.length, where);
  // A Buffer's `slice` does not copy, so subclasses go no further than this.
  return data.constructor === wanted
    ? data
    : new wanted(data.buffer as ArrayBuffer, data.byteOffset, data.length);
}

export function readTypedArray(type: ScalarName, value: unknown, where: Where): TypedArray {
  const data = viewTypedArray(type, value, where);
  return type === "bool" ? normaliseBools(data as Uint8Array) : data;
}

export function normaliseBools(bytes: Uint8Array): Uint8Array {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 1) return bytes.map((byte) => (byte ? 1 : 0));
  return bytes;
}

/** The items of a plain or typed array, such as libraries keep shapes and strides in. */
export function itemsOf(list: unknown): unknown[] | undefined {
  return Array.isArray(list) || ArrayBuffer.isView(list) ? Array.from(list as unknown[]) : undefined;
}

export function describeList(list: unknown): string {
  const items = itemsOf(list);
  return items ? `[${items.map(describeValue).join(", ")}]` : describeValue(list);
}

/** Checks that `shape` is `rank` sizes, and copies it. */
export function readShape(shape: unknown, rank: number, where: Where): number[] {
  const sizes = itemsOf(shape) ?? [];
  const isSize = (size: unknown): size is number =>
    ACCEPTORS.i32(size) !== undefined && (size as number) >= 0;
  if (sizes.length !== rank || !sizes.every(isSize)) {
    const expected = `a shape of ${rank} whole number${rank === 1 ? "" : "s"} from 0 to ${MAX_SIZE}`;
    refuse(where, expected, describeList(shape));
  }
  checkCount(elementsIn(sizes), where);
  return sizes.map(Math.abs);
}

export function elementsIn(shape: readonly number[]): number {
  let count = 1;
  for (const size of shape) {
    if (size === 0) return 0;
    count *= size;
  }
  return count;
}

export function checkOffsets(offsets: Int32Array, length: number, where: Where): void {
  const fail = (got: string): never =>
    refuse(where, `offsets that rise from 0 to the data's length, ${length}`, got);
  if (offsets.length === 0) fail("none");
  if (offsets[0] !== 0) fail(`a first offset of ${offsets[0]}`);
  for (let i = 1; i < offsets.length; i++) {
    if (offsets[i] < offsets[i - 1]) fail(`${offsets[i]} after ${offsets[i - 1]} at index ${i}`);
  }
  if (offsets[offsets.length - 1] !== length) fail(`a last offset of ${offsets[offsets.length - 1]}`);
}
