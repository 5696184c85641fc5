// Writes one value in Futhark's text format.

import { isFloat, type FloatName, type ScalarName } from "../ir/scalars.js";
import { checkValue, formatType, type DataValue } from "./value.js";

/** Enough significant digits to tell any two floats apart. */
const DIGITS: Readonly<Record<FloatName, number>> = { f32: 9, f64: 17 };
const PIECE_LENGTH = 1 << 16;

/** As C's `%g`. */
function formatMagnitude(magnitude: number, digits: number): string {
  if (Number.isInteger(magnitude) && magnitude < 1e9) return String(magnitude);
  const [mantissa, exponent] = magnitude.toExponential(digits - 1).split("e");
  const power = Number(exponent);
  const isFixed = power >= -4 && power < digits;
  let decimal = isFixed ? magnitude.toPrecision(digits) : mantissa;
  // JavaScript rounds a tie up, and C to the even digit.
  if (isTie(magnitude, digits - power) && Number(decimal.at(-1)) % 2 === 1) {
    decimal = `${decimal.slice(0, -1)}${Number(decimal.at(-1)) - 1}`;
  }
  return trimZeros(decimal) + (isFixed ? "" : `e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`);
}

/** Whether the number has just so many decimals, of which the last is then a 5. */
const isTie = (magnitude: number, decimals: number): boolean =>
  decimals > 0 && (magnitude * 2 ** decimals) % 2 === 1;

const trimZeros = (decimal: string): string =>
  decimal.includes(".") ? decimal.replace(/\.?0*$/, "") : decimal;

function formatScalar(type: ScalarName, value: number | bigint): string {
  if (type === "bool") return value ? "true" : "false";
  if (!isFloat(type) || typeof value === "bigint") return `${value}${type}`;
  if (Number.isNaN(value)) return `${type}.nan`;
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (!Number.isFinite(value)) return `${sign}${type}.inf`;
  return `${sign}${formatMagnitude(Math.abs(value), DIGITS[type])}${type}`;
}

/** The text of a value in pieces, as the whole may be longer than a string can be. */
export function* textPieces(value: DataValue): Generator<string> {
  checkValue(value);
  const { type, shape, data } = value;
  if (data.length === 0) return yield `empty(${formatType(value)})`;
  let piece = "[".repeat(shape.length) + formatScalar(type, data[0]);
  for (let i = 1; i < data.length; i++) {
    const rows = rowsStartingAt(i, shape);
    piece += rows === 0 ? ", " : `${"]".repeat(rows)}, ${"[".repeat(rows)}`;
    piece += formatScalar(type, data[i]);
    if (piece.length >= PIECE_LENGTH) {
      yield piece;
      piece = "";
    }
  }
  yield piece + "]".repeat(shape.length);
}

/** At how many depths the element at `index`, which is not the first, starts a row. */
function rowsStartingAt(index: number, shape: readonly number[]): number {
  let depth = shape.length - 1;
  for (let rest = index; rest % shape[depth] === 0; depth--) rest /= shape[depth];
  return shape.length - 1 - depth;
}

/** A value in Futhark's text format, on one line with no line end. Floats read back exactly. */
export function writeText(value: DataValue): string {
  return [...textPieces(value)].join("");
}
