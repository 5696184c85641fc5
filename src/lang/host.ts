// The types of values outside a program.

import type { ScalarName } from "../ir/scalars.js";
import { type Nest, traced } from "./signatures.js";
import type { Arr, Collection, I32, Literal, Ragged, U8 } from "./types.js";

interface Storage<B extends ArrayBufferLike> {
  i8: Int8Array<B>;
  i16: Int16Array<B>;
  i32: Int32Array<B>;
  i64: BigInt64Array<B>;
  u8: Uint8Array<B>;
  u16: Uint16Array<B>;
  u32: Uint32Array<B>;
  u64: BigUint64Array<B>;
  f32: Float32Array<B>;
  f64: Float64Array<B>;
  bool: Uint8Array<B>;
}

/** Two or more dimensions, row-major. */
export interface Tensor<Data> {
  /** The elements; the last index varies fastest. */
  data: Data;
  /** The size of each dimension, outermost first. */
  shape: number[];
}

type HostScalar<T> = T extends "bool" ? boolean : T extends "i64" | "u64" ? bigint : number;

type Columns<E, B extends ArrayBufferLike, Deep = false> = E extends {
  readonly type: infer T extends ScalarName;
}
  ? Deep extends true
    ? Tensor<Storage<B>[T]>
    : Storage<B>[T]
  : E extends Arr<infer X>
    ? Columns<X, B, true>
    : { -readonly [K in keyof E]: Columns<E[K], B, Deep> };

/** What `run` returns. An array of tuples or records comes back as a tuple or record of arrays. */
export type Host<V, B extends ArrayBufferLike = ArrayBuffer> = V extends {
  readonly type: infer T extends ScalarName;
}
  ? HostScalar<T>
  : V extends Ragged<infer E>
    ? { offsets: Int32Array<B>; data: Columns<E, B> }
    : V extends Arr<infer E>
      ? Columns<E, B>
      : { -readonly [K in keyof V]: Host<V[K], B> };

/** What `call` returns: as `Host`, but each array stays on the device. */
export type Resident<V> = V extends { readonly type: infer T extends ScalarName }
  ? HostScalar<T>
  : V extends Collection
    ? DeviceArray<V>
    : { -readonly [K in keyof V]: Resident<V[K]> };

type Data<T extends ScalarName> = Storage<ArrayBufferLike>[T] | (T extends "u8" ? Uint8ClampedArray : never);

/** A tensor, or a view of one as the packages `ndarray` and stdlib make. Strides and offset count elements. */
interface View<T extends ScalarName> {
  data: Data<T> | readonly Literal<T>[];
  shape: ArrayLike<number>;
  stride?: ArrayLike<number>;
  strides?: ArrayLike<number>;
  offset?: number;
}

/** Four bytes a pixel, as in an `ImageData`. */
interface Pixels {
  readonly data: Data<"u8">;
  readonly width: number;
  readonly height: number;
}

type InputColumns<E, D extends unknown[] = [0]> =
  | DeviceArray<Nest<E, D>>
  | (E extends { readonly type: infer T extends ScalarName }
      ? View<T> | (D extends [0] ? Data<T> : never) | ([T, D] extends ["u8", [0, 0, 0]] ? Pixels : never)
      : E extends Arr<infer X>
        ? InputColumns<X, [0, ...D]>
        : { readonly [K in keyof E]: InputColumns<E[K], D> });

/** What `run` and `call` accept. Plain arrays are rows; columns are typed arrays, views or device arrays. */
export type Input<V> = V extends { readonly type: infer T extends ScalarName }
  ? Literal<T>
  : V extends Ragged<infer E>
    ? { offsets: Input<Arr<I32>>; data: Input<Arr<E>> } | DeviceArray<V> | readonly Input<Arr<E>>[]
    : V extends Arr<infer E>
      ? InputColumns<E> | readonly Input<E>[]
      : { readonly [K in keyof V]: Input<V[K]> };

/** What `runInto` writes to: as `Host`, but scalars may be left out, and an image may stand for its bytes. */
export type Into<V> = V extends { readonly type: ScalarName }
  ? unknown
  : V extends Collection
    ? Host<V, ArrayBufferLike> | (V extends Arr<Arr<Arr<U8>>> ? Pixels : never)
    : { readonly [K in keyof V]?: Into<V[K]> };

/** The arguments for an entry with the parameters `P`. */
export type Inputs<P extends unknown[]> = { [K in keyof P]: Input<P[K]> };

/** An array that lives on a context's device until it is freed. */
export interface DeviceArray<V> extends Disposable {
  /** Exists only for the type checker. */
  readonly [traced]: V;
  /** The dimensions that all its fields share; `[rows]` if ragged. */
  readonly shape: readonly number[];
  /** Copies an `array(u8, "h", "w", 4)` into an image of its size. */
  values<I extends Pixels>(this: DeviceArray<Arr<Arr<Arr<U8>>>>, into: I): Promise<I>;
  /** Copies the contents to the host, into the caller's arrays if they are given. */
  values(into?: Host<V>): Promise<Host<V>>;
  /** Reads one element. */
  index(...indices: number[]): Promise<unknown>;
  /** Maps the memory for reading while `read` runs, with no copy where the device allows. */
  view<R>(read: (data: Host<V, ArrayBufferLike>) => R): Promise<R>;
  /** The `cl_mem` or `GPUBuffer` under an array of scalars. It stays the array's. */
  valuesRaw(): Promise<unknown>;
  /** Gives the memory back. Reads already begun still complete. */
  free(): void;
}
