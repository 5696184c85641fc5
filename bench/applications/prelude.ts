// What Futhark has built in, and the types that several applications take.

import { array, f32, i32, mul, tabulate, zip } from "kenaz";
import type { Arr, F32, F64, I32, I8, Like, U32, Value } from "kenaz";

export const V = array(f32);
export const I = array(i32);
export const M = array(f32, "h", "w");
export type Matrix = Arr<Arr<F32>>;

type Index = Like<I32>;

export const width = <E>(m: Arr<Arr<E>>): I32 => m.transpose().length;

export function at<E>(m: Arr<Arr<E>>, i: Index, j: Index): E;
export function at<E>(m: Arr<Arr<Arr<E>>>, i: Index, j: Index, k: Index): E;
export function at(m: unknown, ...is: Index[]): unknown {
  return is.reduce((a, i) => (a as Arr<unknown>).get(i), m);
}

export const grid = <R extends Value>(h: I32, w: I32, f: (i: I32, j: I32) => R): Arr<Arr<R>> =>
  tabulate(h, (i) => tabulate(w, (j) => f(i, j)));

export const map2 = <A, B, R extends Value>(xs: Arr<A>, ys: Arr<B>, f: (x: A, y: B) => R): Arr<R> =>
  zip(xs, ys).map(([x, y]) => f(x, y));

/** The index nearest to `i` in an array of `n`. */
export const edge = (n: I32, i: I32): I32 => i.min(n.sub(1)).max(0);

export function dot<T extends F32 | F64>(xs: Arr<T>, ys: Arr<T>): T;
export function dot(xs: Arr<F32>, ys: Arr<F32>): F32 {
  return map2(xs, ys, mul).sum();
}

export const sq = (x: F32): F32 => x.mul(x);

export function total<T extends F32 | U32 | I8>(...xs: T[]): T;
export function total(...xs: F32[]): F32 {
  return xs.reduce((a, b) => a.add(b));
}
