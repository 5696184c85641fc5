// The interpreter's arrays. They are immutable to their users, yet `with` takes constant time: the new
// version takes over the storage, and the old one remembers how it differs from the new.

import { OutOfMemoryError } from "../errors.js";
import type { ValueType } from "../ir/nodes.js";
import { TYPED_ARRAYS, type ScalarValue, type TypedArray } from "../ir/scalars.js";

/** In a typed array, a bool is 0 or 1. */
export type Value = ScalarValue | List;

export interface Storage {
  [index: number]: Value;
  readonly length: number;
  slice(): Storage;
}

/** Typed arrays are slow to make, so short arrays are plain ones. */
const SHORT = 64;
/** An old version that is read through more differences than this gets storage of its own. */
const LONGEST_WALK = 16;

export function allocate({ type, rank }: Pick<ValueType, "type" | "rank">, length: number): Storage {
  if (rank > 1 || length <= SHORT) return new Array<Value>(length);
  return typedArray(type, length);
}

export function typedArray(type: ValueType["type"], length: number): TypedArray {
  try {
    return new TYPED_ARRAYS[type](length);
  } catch (cause) {
    throw new OutOfMemoryError(`There is no room for an array of ${length} elements of ${type}.`, { cause });
  }
}

export class List {
  readonly length: number;
  private difference?: { readonly newer: List; readonly index: number; readonly value: Value };

  /**
   * `updatesLeft` is how many more versions may take over the storage. It starts at 0, so that arguments are
   * never changed, and it bounds the chain of differences that an old version keeps alive.
   */
  constructor(
    private storage: Storage,
    private updatesLeft: number = 0,
  ) {
    this.length = storage.length;
  }

  at(index: number): Value {
    if (!this.difference) return this.storage[index];
    let difference: List["difference"] = this.difference;
    for (let steps = 0; difference && steps < LONGEST_WALK; steps++) {
      if (difference.index === index) return difference.value;
      if (!difference.newer.difference) return difference.newer.storage[index];
      difference = difference.newer.difference;
    }
    return this.items()[index];
  }

  /** Good until the next `with` on this version. */
  items(): Storage {
    if (!this.difference) return this.storage;
    const chain = [this.difference];
    for (let next; (next = chain[chain.length - 1].newer.difference);) chain.push(next);
    this.storage = chain[chain.length - 1].newer.storage.slice();
    for (const { index, value } of chain.reverse()) this.storage[index] = value;
    this.difference = undefined;
    this.updatesLeft = 0;
    return this.storage;
  }

  with(index: number, value: Value): List {
    const items = this.items();
    const takesOver = this.updatesLeft > 0;
    const newer = takesOver
      ? new List(items, this.updatesLeft - 1)
      : new List(items.slice(), this.length >> 4);
    if (takesOver) this.difference = { newer, index, value: items[index] };
    newer.storage[index] = value;
    return newer;
  }
}
