// Reads the common spellings of scalars straight from the bytes. The rest, errors included, go to `readLiteral`.

import { integerRange } from "../ir/evaluate.js";
import { BYTES, isBigInt, isFloat, type FloatName, type IntName, type ScalarName } from "../ir/scalars.js";
import { inferType, isF32Tie, readLiteral } from "./literal.js";
import { code, IN_WORD, type Source } from "./source.js";

/** Reads the scalar that starts at the source's place. */
export type ScalarReader = () => number | bigint;

const ZERO = code("0");
const NINE = code("9");
const MINUS = code("-");
const PLUS = code("+");
const POINT = code(".");
const EXPONENT = code("e");
const CAPITAL_EXPONENT = code("E");

/** An f64 holds these powers of ten and this many digits exactly, so that their product rounds only once. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const EXACT_DIGITS = 15;
const LONGEST_INTEGER = 20;
const LONGEST_FLOAT = 400;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= NINE;

const SUFFIXES = Object.keys(BYTES).filter((name) => name !== "bool") as ScalarName[];

/** Making a reader costs far more than reading one scalar, so each source keeps its own. */
const readers = new WeakMap<Source, Partial<Record<ScalarName, ScalarReader>>>();

export function scalarReader(source: Source, type: ScalarName): ScalarReader {
  let known = readers.get(source);
  if (!known) readers.set(source, (known = {}));
  return (known[type] ??= newReader(source, type));
}

/** As `inferType`, and quick for `true`, `false` and plain decimals. */
export function typeOfNext(source: Source): ScalarName {
  const start = source.at;
  const type = skipPlainScalar(source);
  const isCutOff = source.inArray && source.remaining === 0;
  source.at = start;
  return type && !isCutOff ? type : inferType(source);
}

function skipPlainScalar(source: Source): ScalarName | undefined {
  const { bytes } = source;
  const start = source.at + Number(bytes[source.at] === MINUS);
  const whole = skipDigits(bytes, start);
  if (whole === start) {
    return endsWith(source, source.at, "true") || endsWith(source, source.at, "false") ? "bool" : undefined;
  }
  let at = bytes[whole] === POINT ? skipDigits(bytes, whole + 1) : whole;
  if (bytes[at] === EXPONENT || bytes[at] === CAPITAL_EXPONENT) {
    const digits = at + 1 + Number(bytes[at + 1] === MINUS || bytes[at + 1] === PLUS);
    if (isDigit(bytes[digits])) at = skipDigits(bytes, digits);
  }
  if (endsWith(source, at, "")) return at === whole ? "i32" : "f64";
  return SUFFIXES.find((suffix) => endsWith(source, at, suffix));
}

function skipDigits(bytes: Uint8Array, at: number): number {
  while (isDigit(bytes[at])) at++;
  return at;
}

function newReader(source: Source, type: ScalarName): ScalarReader {
  if (type === "bool") return boolReader(source);
  return isFloat(type) ? floatReader(source, type) : integerReader(source, type);
}

/** Moves to the end of the word, if from `at` it holds just `ending`. */
function endsWith(source: Source, at: number, ending: string): boolean {
  const { bytes } = source;
  for (let i = 0; i < ending.length; i++) if (bytes[at + i] !== ending.charCodeAt(i)) return false;
  const end = at + ending.length;
  if (end < bytes.length && IN_WORD[bytes[end]]) return false;
  source.at = end;
  return true;
}

const endsNumber = (source: Source, at: number, type: ScalarName): boolean =>
  endsWith(source, at, type) || endsWith(source, at, "");

/** Several times as fast as a `TextDecoder` on so few bytes. */
function ascii(bytes: Uint8Array, start: number, end: number): string {
  const codes = new Array<number>(end - start);
  for (let i = start; i < end; i++) codes[i - start] = bytes[i];
  return String.fromCharCode(...codes);
}

function boolReader(source: Source): ScalarReader {
  return () => {
    if (endsWith(source, source.at, "true")) return 1;
    return endsWith(source, source.at, "false") ? 0 : readLiteral(source, "bool");
  };
}

function integerReader(source: Source, type: IntName): ScalarReader {
  const { bytes } = source;
  const wide = isBigInt(type);
  const [lowest, highest] = integerRange(type).map((bound) => (wide ? bound : Number(bound)));
  return () => {
    const negative = bytes[source.at] === MINUS;
    const start = source.at + Number(negative);
    let at = start;
    let magnitude = 0;
    while (isDigit(bytes[at])) magnitude = magnitude * 10 + (bytes[at++] - ZERO);
    const digits = at - start;
    if (digits === 1 || (digits > 1 && digits <= LONGEST_INTEGER && bytes[start] !== ZERO)) {
      let value: number | bigint = negative ? 0 - magnitude : magnitude;
      if (wide) value = digits <= EXACT_DIGITS ? BigInt(value) : BigInt(ascii(bytes, source.at, at));
      if (value >= lowest && value <= highest && endsNumber(source, at, type)) return value;
    }
    return readLiteral(source, type);
  };
}

function floatReader(source: Source, type: FloatName): ScalarReader {
  const { bytes } = source;
  const single = type === "f32";
  const [nan, infinity] = [`${type}.nan`, `${type}.inf`];
  return () => {
    const negative = bytes[source.at] === MINUS;
    const start = source.at + Number(negative);
    if (!isDigit(bytes[start])) {
      if (endsWith(source, start, nan)) return NaN;
      if (endsWith(source, start, infinity)) return negative ? -Infinity : Infinity;
      return readLiteral(source, type);
    }
    let at = start;
    let mantissa = 0;
    let power = 0;
    while (isDigit(bytes[at])) mantissa = mantissa * 10 + (bytes[at++] - ZERO);
    if (bytes[at] === POINT) {
      for (at++; isDigit(bytes[at]); power--) mantissa = mantissa * 10 + (bytes[at++] - ZERO);
    }
    if (bytes[at] === EXPONENT || bytes[at] === CAPITAL_EXPONENT) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      if (!isDigit(bytes[at])) return readLiteral(source, type);
      let exponent = 0;
      while (isDigit(bytes[at])) exponent = exponent * 10 + (bytes[at++] - ZERO);
      power += sign === MINUS ? -exponent : exponent;
    }
    if (at - start > LONGEST_FLOAT) return readLiteral(source, type);
    const value = scaledExactly(mantissa, power) ?? Number(ascii(bytes, start, at));
    const plain = single ? Math.fround(value) < Infinity && !isF32Tie(value) : value < Infinity;
    if (!plain || !endsNumber(source, at, type)) return readLiteral(source, type);
    return negative ? -value : value;
  };
}

function scaledExactly(mantissa: number, power: number): number | undefined {
  if (mantissa >= POWERS_OF_TEN[EXACT_DIGITS] || Math.abs(power) >= POWERS_OF_TEN.length) return undefined;
  return power < 0 ? mantissa / POWERS_OF_TEN[-power] : mantissa * POWERS_OF_TEN[power];
}
