// Compiled by types.test.ts, and never run.

import ndarray from "ndarray";
import { expectTypeOf } from "vitest";
import {
  add,
  array,
  arrayOf,
  bool,
  cond,
  constant,
  entry,
  f32,
  f64,
  i32,
  i64,
  iota,
  loop,
  loopWhile,
  ragged,
  randomUniform,
  select,
  tabulate,
  u8,
  unzip,
  zip,
} from "kenaz";
import type {
  Arr,
  Bool,
  Context,
  DeviceArray,
  F32,
  F64,
  I32,
  I64,
  Num,
  Ragged,
  Tensor,
  U32,
  U64,
} from "kenaz";

/** Compiles only if the value's type is exactly `Expected`, and not `any`. */
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: (<T>() => T extends Actual ? 1 : 2) extends <T>() => T extends Expected ? 1 : 2 ? [] : [never]
) => void;

interface Point {
  x: F32;
  y: F32;
}

export function traced(xs: Arr<F32>, ns: Arr<I32>, points: Arr<Point>, x: F32, t: Bool) {
  is<F32>()(x.mul(2).sqrt());
  is<Bool>()(x.gt(0).and(true));
  is<U32>()(x.toBits());
  is<U64>()(f64(x).toBits());
  is<I64>()(i64(1).add(2n).shl(ns.length));
  is<I32>()(u8(x).popcount());
  is<F32>()(randomUniform(1, ns.length));

  is<Arr<F64>>()(xs.map((value, i) => f64(value).add(f64(i))));
  is<Arr<readonly [F32, I32]>>()(zip(xs, ns));
  is<Arr<I32>>()(unzip(zip(xs, ns))[1]);
  is<Arr<F32>>()(unzip(points).y);
  is<Arr<Arr<I32>>>()(tabulate(3, iota).transpose());
  is<Ragged<I32>>()(ns.mapRagged(iota));
  is<[Arr<F32>, Arr<F32>]>()(xs.partition((value) => value.isNaN()));
  is<Arr<F32>>()(arrayOf(x, 1, 2));
  is<Arr<Arr<F32>>>()(constant(array(f32, 1, 2), [[1, 2]]));

  is<F32>()(xs.reduce(add, 0));
  is<F32>()(xs.sum());
  is<I32>()(xs.argmin());
  is<Arr<I32>>()(ns.sort());
  is<Arr<Point>>()(points.sortBy((point) => point.x));
  is<Point>()(points.reduce((a, b) => ({ x: a.x.add(b.x), y: 0 }), { x: 0, y: 0 }));

  is<F32>()(select(t, x, 0));
  is<F32>()(select(t, 0, x));
  is<F32>()(
    cond(
      t,
      () => 0,
      () => x,
    ),
  );
  is<readonly [F32, I32]>()(loop(3, [x, i32(0)], ([value], i) => [value.add(1), i]));
  is<I32>()(
    loopWhile(
      { n: i32(9) },
      ({ n }) => n.gt(0),
      ({ n }) => ({ n: n.sub(1) }),
    ).n,
  );
}

export const total = <N extends Num>(xs: Arr<N>): N => xs.sum();

const stats = entry("stats", [array(f32, "h", "w"), { k: i64 }, ragged(u8)], (m, { k }, rows) => ({
  sums: m.map((row) => [row.sum(), bool(row.length)]),
  m,
  k,
  rows,
}));

export async function host(ctx: Context) {
  const result = await ctx.run(stats, [[1, 2]], { k: 1n }, [[1], []]);
  expectTypeOf(result).toEqualTypeOf<{
    sums: [Float32Array<ArrayBuffer>, Uint8Array<ArrayBuffer>];
    m: Tensor<Float32Array<ArrayBuffer>>;
    k: bigint;
    rows: { offsets: Int32Array<ArrayBuffer>; data: Uint8Array<ArrayBuffer> };
  }>();
  const resident = await ctx.call(stats, result.m, { k: 1 }, result.rows);
  is<DeviceArray<Arr<Arr<F32>>>>()(resident.m);
  is<bigint>()(resident.k);
  await ctx.run(stats, resident.m, resident, resident.rows);
}

export async function views(ctx: Context, image: ImageData) {
  const [matrix, picture] = [array(f32, "h", "w"), array(u8, "h", "w", 4)];
  await ctx.newArray(matrix, ndarray(new Float32Array(6), [2, 3]).transpose(1, 0));
  await ctx.newArray(matrix, ndarray([1, 2], [2, 1]));
  await ctx.newArray(matrix, { data: new Float32Array(6), shape: [2, 2], strides: [1, 2], offset: 1 });
  const kept = await ctx.newArray(picture, image);
  is<ImageData>()(await kept.values(image));
  is<Tensor<Uint8Array<ArrayBuffer>>>()(await kept.values());
  // @ts-expect-error An image has three dimensions.
  await ctx.newArray(array(u8, "h", "w"), image);
  // @ts-expect-error The view holds doubles.
  await ctx.newArray(matrix, ndarray(new Float64Array(6), [2, 3]));
}
