// Operations on vectors. Those that SIMD lacks run lane by lane.

import { constant, type Atom, type StmtOf } from "../../ir/nodes.js";
import { isFloat, isInteger, isSigned, type ScalarName } from "../../ir/scalars.js";
import type { Code } from "./binary.js";
import { isWide, partsOf, type Frame } from "./frame.js";
import { fromLanes, shuffle } from "./lanes.js";
import {
  column,
  CONTROL,
  forType,
  I32,
  RELAXED,
  simd,
  V128,
  VECTOR_CONVERSIONS,
  VECTOR_OPS,
  type VectorOp,
} from "./opcodes.js";
import { scalarOp } from "./scalar.js";

type Prim = StmtOf<"prim">;

/** The type that a primitive works on: the test of a `select` does not count. */
export const operandType = ({ args }: Prim): ScalarName => args[args.length === 3 ? 1 : 0].type;

/** Pushes the parts of the result. */
export function vectorOp(frame: Frame, stmt: Prim): Code {
  const [type, result] = [operandType(stmt), stmt.out[0].type];
  const operandsAt = (lane: number): Code[] => stmt.args.map((arg) => frame.lane(arg, lane));
  return (
    wholeVector(frame, stmt) ?? fromLanes(result, (lane) => scalarOp(stmt.op, type, result, operandsAt(lane)))
  );
}

function wholeVector(frame: Frame, stmt: Prim): Code | undefined {
  const [type, result] = [operandType(stmt), stmt.out[0].type];
  if (stmt.op === "convert") return convert(frame, stmt.args[0], result);
  const parts = partsOf(type).map((part) => onePart(frame, stmt, part));
  if (!parts.every((part) => part !== undefined)) return undefined;
  const comparesWide = isWide(type) && result === "bool";
  return comparesWide ? [parts, shuffle(0, 2, 4, 6)] : parts;
}

function instruction(op: VectorOp, type: ScalarName): Code | undefined {
  const opcode = column(VECTOR_OPS[op], type);
  return opcode === undefined ? undefined : simd(opcode);
}

/** Applies an instruction that is known to exist. */
function apply(op: VectorOp, type: ScalarName, ...operands: Code[]): Code {
  return [operands, instruction(op, type) as Code];
}

function onePart(frame: Frame, stmt: Prim, part: number): Code | undefined {
  const { op, args } = stmt;
  const type = operandType(stmt);
  if (op === "select") return select(frame, args, part);
  if (op === "shl" || op === "shr") {
    if (args[1].kind === "var" && args[1].lanes > 1) return undefined;
    const count = [frame.lane(args[1], 0), isWide(args[1].type) ? I32.wrapI64 : []];
    return apply(op, type, frame.get(args[0], part), count);
  }
  const operands = args.map((arg) => frame.get(arg, part));
  const [a, b, c] = operands;
  if (instruction(op, type) !== undefined) return apply(op, type, ...operands);
  switch (op) {
    case "bitcast":
    case "abs": // Of an unsigned type.
      return a;
    case "mad":
      if (frame.features.relaxedSimd) return [a, b, c, isWide(type) ? RELAXED.madd64 : RELAXED.madd32];
      return apply("add", type, apply("mul", type, a, b), c);
    case "lt":
    case "le":
      return compareWide(frame, op, type, a, b);
    case "min":
    case "max":
      if (isFloat(type)) return floatExtreme(frame, op, args, part);
      return [op === "min" ? [a, b] : [b, a], compareWide(frame, "lt", type, a, b), V128.bitselect];
    case "mulHigh":
      return isWide(type) ? undefined : mulHigh(type, a, b);
    case "popcount":
      return isWide(type) ? undefined : [a, V128.popcnt8, V128.addPairs8U, V128.addPairs16U];
    default:
      return undefined;
  }
}

const isZeroBits = (atom: Atom): boolean => atom.kind === "const" && Object.is(Number(atom.value), 0);

function select(frame: Frame, [test, yes, no]: readonly Atom[], part: number): Code {
  const [ifYes, ifNo, tested] = [frame.get(yes, part), frame.get(no, part), frame.get(test)];
  if (test.lanes === 1) return [ifYes, ifNo, tested, CONTROL.select];
  const [low, high] = [2 * part, 2 * part + 1];
  const mask = isWide(yes.type) ? [tested, tested, shuffle(low, low, high, high)] : tested;
  if (isZeroBits(no)) return [ifYes, mask, V128.and];
  if (isZeroBits(yes)) return [ifNo, mask, V128.andNot];
  return [ifYes, ifNo, mask, frame.features.relaxedSimd ? RELAXED.laneSelect32 : V128.bitselect];
}

/** SIMD orders only signed 64-bit integers. Flipping the top bit carries the unsigned order over. */
function compareWide(frame: Frame, op: "lt" | "le", type: ScalarName, a: Code, b: Code): Code {
  const ordered = (x: Code): Code => (isSigned(type) ? x : [x, frame.splat("u64", 1n << 63n), V128.xor]);
  return apply(op, "i64", ordered(a), ordered(b));
}

/** On x86 the plain min and max take about eight instructions. These forms also keep NaN and order zeros. */
function floatExtreme(frame: Frame, op: "min" | "max", args: readonly Atom[], part: number): Code {
  const [first, second] = args[0].kind === "const" ? [args[1], args[0]] : args;
  const [type, a, b] = [first.type, frame.get(first, part), frame.get(second, part)];
  const pseudo = op === "min" ? "pmin" : "pmax";
  const [forward, backward] = [apply(pseudo, type, a, b), apply(pseudo, type, b, a)];
  // Against a bound that is neither zero nor NaN, ties and order do not matter.
  if (second.kind === "const" && second.value) return forward;
  if (op === "min") return [forward, backward, V128.or];
  if (isZeroBits(second)) return [a, apply("le", type, a, b), V128.andNot];
  return [forward, backward, V128.and, apply("ne", type, forward, backward), V128.or];
}

function mulHigh(type: ScalarName, a: Code, b: Code): Code {
  const halves = isSigned(type)
    ? [V128.extmulLow32S, V128.extmulHigh32S]
    : [V128.extmulLow32U, V128.extmulHigh32U];
  return [halves.map((multiply) => [a, b, multiply]), shuffle(1, 3, 5, 7)];
}

function convert(frame: Frame, x: Atom, to: ScalarName): Code | undefined {
  if (x.type === "bool" || to === "bool") return convertMask(frame, x, to);
  const [widens, narrows] = [isWide(to) && !isWide(x.type), isWide(x.type) && !isWide(to)];
  if (isInteger(x.type) && isInteger(to) && !widens) {
    return [frame.getAll(x), narrows ? shuffle(0, 2, 4, 6) : []];
  }
  const opcode = column(forType(VECTOR_CONVERSIONS, x.type), to);
  if (opcode === undefined) return undefined;
  const [low, step] = [frame.get(x), simd(opcode)];
  if (widens) return [low, step, low, low, shuffle(2, 3, 2, 3), step];
  return narrows ? [low, step, frame.get(x, 1), step, shuffle(0, 2)] : [low, step];
}

function convertMask(frame: Frame, x: Atom, to: ScalarName): Code | undefined {
  if (x.type === to) return frame.get(x);
  if (to === "bool")
    return isWide(x.type) ? undefined : apply("ne", x.type, frame.get(x), frame.splat(x.type, 0));
  if (isInteger(to) && !isWide(to)) return apply("neg", to, frame.get(x));
  return partsOf(to).map((part) =>
    select(frame, [x, constant(to, 1, x.lanes), constant(to, 0, x.lanes)], part),
  );
}
