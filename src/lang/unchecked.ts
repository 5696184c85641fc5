// What the library needs beyond the public language. Nothing here checks its indices.

import { numberType } from "./arguments.js";
import { bucket, scalarAt } from "./arrays.js";
import { wrap } from "./collections.js";
import type { Arr, I32, Num } from "./types.js";
import { arrayTree, indexAtom } from "./values.js";
import { view } from "./views.js";

/** A stable counting sort of elements that hold no arrays, by a key from 0 up to `buckets`. */
export function countingSort<E>(xs: Arr<E>, buckets: number, key: (x: E) => I32): Arr<E> {
  return wrap(
    bucket(arrayTree(xs, "The array"), buckets, (element) => indexAtom(key(wrap(element)), "The key")),
  );
}

/** The elements at these indices, all of which must be in range. */
export function gather<E>(xs: Arr<E>, indices: Arr<I32>): Arr<E> {
  const places = arrayTree(indices, "The array of indices");
  return wrap(view(arrayTree(xs, "The array"), places.size, (index) => scalarAt(places, index)));
}

export const elementType = (xs: Arr<Num>): Num["type"] =>
  numberType(arrayTree(xs, "The array"), "The elements");
