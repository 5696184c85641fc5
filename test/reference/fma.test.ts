import fc from "fast-check";
import { expect, test } from "vitest";
import { fma32, fma64 } from "../../src/ir/fma.js";

/** Rounds an integer to so many significant bits, ties to even. */
function rounded(value: bigint, bits: number): number {
  const size = value < 0n ? -value : value;
  const spare = BigInt(Math.max(0, size.toString(2).length - bits));
  const [kept, twiceRest] = [size >> spare, (size % (1n << spare)) * 2n];
  const up = twiceRest > 1n << spare || (twiceRest === 1n << spare && kept % 2n === 1n);
  return Number((value < 0n ? -1n : 1n) * ((kept + BigInt(up)) << spare));
}

test.each([
  ["fma32", fma32, 24],
  ["fma64", fma64, 53],
] as const)("%s rounds once", (_, fma, bits) => {
  const whole = fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits));
  const property = fc.property(whole, whole, whole, fc.bigInt(0n, 60n), (a, b, c, shift) => {
    expect(fma(Number(a), Number(b), Number(c << shift)) + 0).toBe(rounded(a * b + (c << shift), bits));
  });
  fc.assert(property, { numRuns: 5000 });
  expect([fma(Infinity, 2, 1), fma(-0, 1, -0), fma(NaN, 1, 1)]).toEqual([Infinity, -0, NaN]);
});
