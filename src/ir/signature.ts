import type { Program } from "./program.js";
import type { ScalarName } from "./scalars.js";

/**
 * The type of a parameter or result as users see it. Its leaves are its scalars, depth first and in field
 * order, each with one dimension for every `array` around it. A `ragged` has its offsets as its first leaf,
 * then the leaves of an array of `element`.
 */
export type Schema =
  | { readonly kind: "scalar"; readonly type: ScalarName }
  /** A number is a fixed size, "_" is any size, and any other name is one size throughout the entry. */
  | { readonly kind: "array"; readonly element: Schema; readonly dimension: string | number }
  | { readonly kind: "ragged"; readonly element: Schema }
  | { readonly kind: "tuple"; readonly items: readonly Schema[] }
  | { readonly kind: "record"; readonly names: readonly string[]; readonly items: readonly Schema[] };

/** A traced entry. The program's inputs are the parameters' leaves, and its outputs the result's. */
export interface Definition {
  readonly parameters: readonly Schema[];
  readonly result: Schema;
  readonly program: Program;
}

// Registered symbols, so that entries and types pass between the ESM and CommonJS copies of the package.
/** The key under which an `Entry` holds its `Definition`. */
export const DEFINITION: unique symbol = Symbol.for("kenaz.definition");
/** The key under which a `Type` holds its `Schema`. */
export const SCHEMA: unique symbol = Symbol.for("kenaz.schema");
