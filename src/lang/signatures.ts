// The types that describe an entry's signature.

import type { Arr, Like, Literal, Scalar } from "./types.js";

/** Exists only for the type checker. Import it with `import type`. */
export declare const traced: unique symbol;

/** Names the type of the traced values `V` in a signature. */
export interface Type<V> {
  /** Exists only for the type checker. */
  readonly [traced]: V;
}

/** A type, or a tuple or record of specs. */
export type Spec = Type<unknown> | readonly Spec[] | { readonly [key: string]: Spec };

/** The traced values that a spec describes. */
export type Traced<S> = S extends Type<infer V> ? V : { readonly [K in keyof S]: Traced<S[K]> };

/** Names a type in a signature. Called, it makes a constant or converts: `f32(0.5)`, `f32(i)`. */
export interface ScalarType<V extends Scalar> extends Type<V> {
  (x: Scalar | Literal<V["type"]>): V;
}

/** A number is a fixed size; equal names are equal sizes; "_" is any size. */
export type Dimension = string | number;

/** `E` inside one array for each item of `D`. */
export type Nest<E, D> = D extends [unknown, ...infer Rest] ? Arr<Nest<E, Rest>> : E;

/** The arguments of an entry's body. */
export type Parameters<S> = Traced<S> extends readonly [...infer P] ? P : never;

/** A traced program. A context runs it; inside another entry it is called like a function. */
export interface Entry<P extends unknown[], R> {
  (...args: { [K in keyof P]: Like<P[K]> }): R;
  /** The name given to `entry`, which errors, reports and tuning parameters use. */
  readonly name: string;
  /** Their types, as `newArray` and `entry` take them. */
  readonly parameters: [P[number]] extends [never]
    ? readonly Type<unknown>[]
    : { readonly [K in keyof P]: Type<P[K]> };
  /** Its type, in the same form. */
  readonly result: Type<R>;
}
