// Every spelling of a scalar in the text format, and what is wrong with those that are refused.

import { integerRange } from "../ir/evaluate.js";
import { isBigInt, isFloat, isInteger, type IntName, type ScalarName } from "../ir/scalars.js";
import { quote, type Source } from "./source.js";
import { isScalarName, unknownType } from "./value.js";

/** Room for the exact digits of any f64. */
const LONGEST_LITERAL = 4096;

const SPECIAL = /^([+-]?)(f16|f32|f64)\.(inf|nan)$/;
const PREFIXED = /^([+-]?)(0x[\da-f]+|0b[01]+)([iuf]\d+)?$/i;
const DECIMAL = /^([+-]?)((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)([iuf]\d+)?$/;

interface Literal {
  readonly form: "bool" | "special" | "prefixed" | "whole" | "fraction";
  readonly negative: boolean;
  readonly body: string;
  readonly suffix: string | undefined;
}

function split(word: string): Literal | undefined {
  if (word === "true" || word === "false")
    return { form: "bool", negative: false, body: word, suffix: "bool" };
  const special = SPECIAL.exec(word);
  if (special) return { form: "special", negative: special[1] === "-", body: special[3], suffix: special[2] };
  const plain = word.replaceAll("_", "");
  const prefixed = PREFIXED.exec(plain);
  const [, sign, body, suffix] = prefixed ?? DECIMAL.exec(plain) ?? [];
  if (body === undefined) return undefined;
  const form = prefixed ? "prefixed" : /[.e]/i.test(body) ? "fraction" : "whole";
  return { form, negative: sign === "-", body, suffix };
}

function literalAt(source: Source, word: string, wanted: string): Literal {
  if (word.length > LONGEST_LITERAL)
    source.fail(`a number is past the limit of ${LONGEST_LITERAL} characters`);
  if (source.inArray && word.length === source.remaining) {
    source.fail("the input ends too soon: an array is not closed", source.bytes.length);
  }
  const literal = split(word);
  if (literal) return literal;
  const special = /^[+-]?(nan|inf|infinity)$/i.test(word);
  return source.unexpected(special ? `${wanted} (spelt as in f32.nan, f32.inf or -f64.inf)` : wanted);
}

/** The type of the next literal where nothing else gives one: its suffix, or else i32 or f64. */
export function inferType(source: Source): ScalarName {
  const { form, suffix } = literalAt(source, source.word(), "a value");
  const type = suffix ?? (form === "fraction" ? "f64" : "i32");
  return isScalarName(type) ? type : source.fail(unknownType(type));
}

/** Reads the next literal as a `type`, in the form that a typed array stores. */
export function readLiteral(source: Source, type: ScalarName): number | bigint {
  const word = source.word();
  const literal = literalAt(source, word, `a value of type ${type}`);
  const refuse = (problem: string): never => source.fail(`${quote(word)} ${problem}`);
  if (literal.suffix !== undefined && literal.suffix !== type) {
    refuse(`has type ${literal.suffix}, but ${type} is expected`);
  }
  let value: number | bigint;
  if (type === "bool") value = literal.form === "bool" ? Number(word === "true") : refuse("is not a bool");
  else value = isFloat(type) ? floatOf(literal, type, refuse) : integerOf(literal, type, refuse);
  if (isOctal(literal, type)) {
    source.warn(
      () => `${quote(word)} is read as ${value}: a leading zero means octal. For decimal, drop the zero`,
    );
  }
  source.at += word.length;
  return value;
}

type Refuse = (problem: string) => never;

/** Futhark's executables take a leading zero as octal, for every integer type but u64. */
const isOctal = ({ body }: Literal, type: ScalarName): boolean =>
  isInteger(type) && type !== "u64" && /^0\d/.test(body);

function integerOf(literal: Literal, type: IntName, refuse: Refuse): number | bigint {
  const { form, negative, body } = literal;
  if (form === "fraction") refuse(`is a float, but ${type} is expected`);
  const octal = isOctal(literal, type);
  if (octal && /[89]/.test(body)) refuse("is not octal, as its leading zero says");
  const magnitude = BigInt(octal ? `0o${body}` : body);
  const value = negative ? -magnitude : magnitude;
  const [lowest, highest] = integerRange(type);
  if (value < lowest || value > highest) refuse(`is out of range for ${type}, ${lowest} to ${highest}`);
  return isBigInt(type) ? value : Number(value);
}

function floatOf({ form, negative, body }: Literal, type: ScalarName, refuse: Refuse): number {
  if (form === "prefixed" && /f(32|64)$/.test(body))
    refuse("may end in a suffix or in digits: write it in decimal");
  if (form === "special") return body === "nan" ? NaN : negative ? -Infinity : Infinity;
  const decimal = form === "prefixed" ? String(BigInt(body)) : body;
  const magnitude = type === "f32" ? nearestF32(decimal) : Number(decimal);
  if (magnitude === Infinity) refuse(`is out of range for ${type}`);
  return negative ? -magnitude : magnitude;
}

const F32_OVERFLOW = 2 ** 128;

/** Whether a positive f64 lies just halfway between two f32s, where rounding it again may go wrong. */
export function isF32Tie(value: number): boolean {
  const rounded = Math.min(Math.fround(value), F32_OVERFLOW);
  const other = 2 * value - rounded;
  return rounded !== value && Math.fround(other) === other;
}

/** Rounds once: at a tie, the decimal's own digits say on which side it lies. */
function nearestF32(decimal: string): number {
  const value = Number(decimal);
  if (value > F32_OVERFLOW || !isF32Tie(value)) return Math.fround(value);
  const [mantissa, exponent = "0"] = decimal.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const power = Number(exponent) - fraction.length;
  // Every tie is a whole multiple of 2^-150.
  const exact = (BigInt(whole + fraction) << 150n) * 10n ** BigInt(Math.max(power, 0));
  const tie = BigInt(value * 2 ** 150) * 10n ** BigInt(Math.max(-power, 0));
  const side = exact > tie ? 1 : exact < tie ? -1 : 0;
  return Math.fround(value * (1 + side * 2 ** -40));
}
