// A multiply and an add with one rounding, which JavaScript lacks. Rounding an intermediate sum to odd keeps a
// second rounding from doing harm (Boldo and Melquiond, 2008).

const double = new Float64Array(1);
const bits = new BigInt64Array(double.buffer);
const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `a + b` to make it `sum`. */
function errorOfSum(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

function sumToOdd(a: number, b: number): number {
  const sum = (double[0] = a + b);
  const error = errorOfSum(a, b, sum);
  if (error && (bits[0] & 1n) === 0n) bits[0] += error > 0 === sum > 0 ? 1n : -1n;
  return double[0];
}

function halves(x: number): [number, number] {
  const scaled = SPLITTER * x;
  const high = scaled - (scaled - x);
  return [high, x - high];
}

/** A double holds the product of two floats exactly. */
export const fma32 = (a: number, b: number, c: number): number => Math.fround(sumToOdd(a * b, c));

/** Near the ends of the range of doubles, it rounds twice. */
export function fma64(a: number, b: number, c: number): number {
  const [[aHigh, aLow], [bHigh, bLow], product] = [halves(a), halves(b), a * b];
  const lost = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  const sum = product + c;
  const rest = sumToOdd(errorOfSum(product, c, sum), lost);
  return rest && Number.isFinite(rest) ? sum + rest : sum;
}
