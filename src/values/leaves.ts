import type { ScalarName, TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";

/** Packed rows, held in a typed array or as `Foreign` data. */
export interface ArrayLeaf<Data> {
  readonly data: Data;
  readonly shape: readonly number[];
}

/** Stands in a shape, until all arguments have been seen, for an inner size of an array with no rows. */
export const UNKNOWN = -1;

/** How to accept arrays whose contents are not at hand: the runtime's device arrays. */
export interface Foreign<Data> {
  /** Undefined unless `value` is such an array. Throws if it is one that cannot be used. */
  open(
    value: object,
    where: () => string,
  ): { readonly schema: Schema; readonly leaves: readonly ArrayLeaf<Data>[] } | undefined;
  /** The parts, end to end. */
  join(type: ScalarName, parts: readonly ArrayLeaf<Data | TypedArray>[]): Data;
  /** The same offsets, which `check` must see before they are used. */
  checked(offsets: ArrayLeaf<Data>, check: (offsets: Int32Array) => void): Data;
}
