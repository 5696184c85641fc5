// Stable sorts: a radix sort from the lowest byte up, and ranking by counting for short arrays.

import { BYTES, isSigned } from "../ir/scalars.js";
import { cond, i32, iota, loop, select, u32, u64, unzip, zip } from "../lang/index.js";
import type { Arr, F32, I32, Num, U32 } from "../lang/index.js";
import { countingSort, elementType, gather } from "../lang/unchecked.js";

/** Up to this length, comparing all pairs is less work than clearing and summing the buckets. */
const SHORT = 32;
const DIGIT_BITS = 8;
const BUCKETS = 2 ** DIGIT_BITS;

/** An unsigned integer of 32 or 64 bits. The code is the same for both, so the type checker is shown one. */
type Key = U32;

const INFINITY_BITS = { f32: 0x7f800000n, f64: 0x7ff0000000000000n };

/** A key that orders as `x` does, and uses as many bytes. NaN comes last, and both zeros share a key. */
function keyOf(x: Num): Key {
  const wide = BYTES[x.type] === 8;
  const word = (value: bigint): Key => (wide ? u64(value) : u32(Number(value))) as Key;
  const signBit = 1n << BigInt(8 * BYTES[x.type] - 1);
  if (x.type !== "f32" && x.type !== "f64") {
    const bits = (wide ? u64(x) : u32(x)) as Key;
    return isSigned(x.type) ? bits.add(word(signBit)) : bits;
  }
  // Only bits are looked at, so that a device that flushes denormals still tells them apart.
  const bits = (x as F32).toBits();
  const [middle, magnitude] = [word(signBit), bits.and(word(signBit - 1n))];
  const ordered = select(bits.ge(middle), middle.sub(magnitude), middle.add(magnitude));
  return select(magnitude.gt(word(INFINITY_BITS[x.type])), word(2n * signBit - 1n), ordered);
}

/** Where each element belongs: the number of elements that go before it. */
function ranks(keys: Arr<Key>): Arr<I32> {
  return keys.map((key, i) =>
    keys.map((other, j) => i32(other.lt(key).or(other.eq(key).and(j.lt(i))))).sum(),
  );
}

function radixSort<E>(xs: Arr<E>, bytes: number, key: (x: E) => Key): Arr<E> {
  return loop(bytes, xs, (sorted, pass) => {
    const shift = pass.mul(DIGIT_BITS);
    return countingSort(sorted, BUCKETS, (x) => i32(key(x).shr(shift)).and(BUCKETS - 1));
  });
}

export function sort(xs: Arr<Num>): Arr<Num> {
  return cond(
    xs.length.le(SHORT),
    () => xs.scatter(ranks(xs.map(keyOf)), xs),
    () => radixSort(xs, BYTES[elementType(xs)], keyOf),
  );
}

export function sortByKeys<E>(xs: Arr<E>, numbers: Arr<Num>): Arr<E> {
  const [keys, indices] = [numbers.map(keyOf), iota(xs.length)];
  const order = cond(
    xs.length.le(SHORT),
    () => indices.scatter(ranks(keys), indices),
    () => unzip(radixSort(zip(keys, indices), BYTES[elementType(numbers)], ([key]) => key))[1],
  );
  return gather(xs, order);
}
