// Simple loops, each with its plain twin. Drivers' optimisers recognise such shapes, and have got them wrong.

import { cond, f32, i32, loop, loopWhile, select, u32, u8, type I32 } from "kenaz";

export const LOOPS: Record<string, [traced: (n: I32) => I32, plain: (n: number) => number]> = {
  "up from 1": [
    (n) =>
      loopWhile(
        i32(1),
        (x) => x.lt(n),
        (x) => x.add(1),
      ),
    (n) => Math.max(n, 1),
  ],
  "up to and with n": [
    (n) =>
      loopWhile(
        i32(0),
        (x) => x.le(n),
        (x) => x.add(1),
      ),
    (n) => n + 1,
  ],
  "until equal": [
    (n) =>
      loopWhile(
        i32(0),
        (x) => x.ne(n),
        (x) => x.add(1),
      ),
    (n) => n,
  ],
  "in threes": [
    (n) =>
      loopWhile(
        i32(0),
        (x) => x.lt(n),
        (x) => x.add(3),
      ),
    (n) => 3 * Math.ceil(n / 3),
  ],
  "down, counting": [
    (n) =>
      loopWhile(
        [n, i32(0)],
        ([x]) => x.gt(0),
        ([x, k]) => [x.sub(1), k.add(2)],
      )[1],
    (n) => 2 * n,
  ],
  doubling: [
    (n) =>
      loopWhile(
        i32(1),
        (x) => x.lt(n),
        (x) => x.mul(2),
      ),
    (n) => (n < 2 ? 1 : 2 ** Math.ceil(Math.log2(n))),
  ],
  halving: [
    (n) =>
      loopWhile(
        [n, i32(0)],
        ([x]) => x.ne(0),
        ([x, k]) => [x.shr(1), k.add(1)],
      )[1],
    (n) => 32 - Math.clz32(n),
  ],
  unsigned: [
    (n) =>
      i32(
        loopWhile(
          u32(0),
          (x) => x.lt(u32(n)),
          (x) => x.add(1),
        ),
      ),
    (n) => n,
  ],
  bytes: [
    (n) =>
      i32(
        loopWhile(
          u8(0),
          (x) => x.lt(u8(n)),
          (x) => x.add(1),
        ),
      ),
    (n) => n & 255,
  ],
  floats: [
    (n) =>
      i32(
        loopWhile(
          f32(0),
          (x) => x.lt(f32(n)),
          (x) => x.add(1),
        ),
      ),
    (n) => n,
  ],
  "by a flag": [
    (n) =>
      loopWhile(
        [i32(0), n.gt(0)],
        ([, go]) => go,
        ([x]) => [x.add(1), x.add(1).lt(n)],
      )[0],
    (n) => n,
  ],
  "summing the index": [(n) => loop(n, i32(0), (sum, i) => sum.add(i)), (n) => (n * (n - 1)) / 2 + 0],
  saturating: [(n) => loop(n.add(7), i32(0), (x) => select(x.lt(n), x.add(1), x)), (n) => n],
  "every other": [
    (n) =>
      loop(n, i32(0), (x, i) =>
        cond(
          i.mod(2).eq(0),
          () => x.add(1),
          () => x,
        ),
      ),
    (n) => Math.ceil(n / 2),
  ],
  nested: [
    (n) =>
      loop(n.min(3), i32(0), (sum) =>
        sum.add(
          loopWhile(
            i32(0),
            (x) => x.lt(n),
            (x) => x.add(1),
          ),
        ),
      ),
    (n) => Math.min(n, 3) * n,
  ],
};
