// The one class behind every traced scalar. Its types, in types.ts, say which methods each scalar has.

import { constant, type Atom } from "../ir/nodes.js";
import { FLOAT_FUNCTIONS, resultType, type Op } from "../ir/ops.js";
import { isFloat, isInteger, isSigned, type ScalarName } from "../ir/scalars.js";
import { fold } from "./folder.js";
import { mark, misuse, operation, refuseExtra } from "./site.js";
import { activeTracer, check, message, tracer } from "./tracer.js";
import { scalar, type ScalarTree } from "./tree.js";
import { open, Symbolic, typedAtom } from "./values.js";

/** Constants need no entry, so they may be computed at the top of a module. */
function prim(op: Op, type: ScalarName, ...args: Atom[]): Atom {
  return fold(op, type, args) ?? tracer().prim(op, type, args);
}

const compute = (op: Op, ...args: Atom[]): Atom => prim(op, resultType(op, args[0].type), ...args);

export const convert = (type: ScalarName, x: Atom): Atom => (x.type === type ? x : prim("convert", type, x));

export const bitcast = (type: ScalarName, x: Atom): Atom => prim("bitcast", type, x);

export const atomOf = (value: TracedScalar): Atom => (open(value) as ScalarTree).atom;

interface Method {
  readonly suits: (type: ScalarName) => boolean;
  readonly operands: number;
  readonly emit: (x: Atom, y: unknown, z: unknown) => Atom;
}

const isNumber = (type: ScalarName): boolean => type !== "bool";
const hasBits = (type: ScalarName): boolean => !isFloat(type);
const isAny = (): boolean => true;

function methods<Name extends string>(
  names: readonly Name[],
  suits: Method["suits"],
  emit: (name: Name, x: Atom, y: unknown, z: unknown) => Atom,
): [string, Method][] {
  const operands = emit.length - 2;
  return names.map((name) => [name, { suits, operands, emit: (x, y, z) => emit(name, x, y, z) }]);
}

const operand = (name: string, x: Atom, y: unknown): Atom =>
  typedAtom(y, x.type, `The operand of \`${name}\``);
const unary = (op: Op, x: Atom): Atom => compute(op, x);
const binary = (op: Op, x: Atom, y: unknown): Atom => compute(op, x, operand(op, x, y));

function divide(op: Op, x: Atom, y: unknown): Atom {
  const divisor = operand(op, x, y);
  if (isInteger(x.type))
    check(compute("ne", divisor, constant(x.type, 0)), message`Integer division by zero in \`${op}\`.`);
  return compute(op, x, divisor);
}

function power(op: Op, x: Atom, y: unknown): Atom {
  const exponent = operand(op, x, y);
  if (isSigned(x.type)) {
    const allowed = compute("le", constant(x.type, 0), exponent);
    if (x.type === "i64") check(allowed, message`An integer was raised to a negative exponent.`);
    else check(allowed, message`An integer was raised to the negative exponent ${convert("i32", exponent)}.`);
  }
  return compute(op, x, exponent);
}

function shift(op: Op, x: Atom, by: unknown): Atom {
  const isIndex = by instanceof TracedScalar && by.type === "i32";
  return compute(op, x, isIndex ? convert(x.type, atomOf(by)) : operand(op, x, by));
}

const METHODS = [
  methods(["add", "sub", "mul", "min", "max", "lt", "le"], isNumber, binary),
  methods(["gt", "ge"], isNumber, (name, x, y) =>
    compute(name === "gt" ? "lt" : "le", operand(name, x, y), x),
  ),
  methods(["eq", "ne"], isAny, binary),
  methods(["div", "mod"], isNumber, divide),
  methods(["pow"], isNumber, power),
  methods(["neg", "abs", "sign"], isNumber, unary),
  methods(["clamp"], isNumber, (name, x, lo, hi) =>
    compute("min", compute("max", x, operand(name, x, lo)), operand(name, x, hi)),
  ),
  methods(["and", "or"], hasBits, binary),
  methods(["not"], hasBits, unary),
  methods(["xor", "mulHigh"], isInteger, binary),
  methods(["quot", "rem"], isInteger, divide),
  methods(["shl", "shr"], isInteger, shift),
  methods(["popcount", "clz", "ctz"], isInteger, unary),
  methods([...FLOAT_FUNCTIONS, "isNaN", "isFinite"], isFloat, unary),
  methods(["atan2"], isFloat, binary),
  methods(["toBits"], isFloat, (_, x) => bitcast(x.type === "f32" ? "u32" : "u64", x)),
].flat();

export class TracedScalar extends Symbolic {
  readonly type: ScalarName;

  constructor(atom: Atom) {
    super(scalar(atom));
    this.type = atom.type;
  }

  static {
    const define = (key: PropertyKey, body: (this: TracedScalar, ...args: unknown[]) => unknown): void =>
      void Object.defineProperty(this.prototype, key, { value: operation(body) });
    for (const [name, { suits, operands, emit }] of METHODS) {
      define(name, function (...args) {
        refuseExtra(name, args, operands);
        if (name === "xor" && this.type === "bool") misuse("`xor` is not defined on bool. Use a.ne(b).");
        if (!suits(this.type)) {
          const example = suits("f32") ? "f32" : "i32";
          misuse(`\`${name}\` is not defined on ${this.type}. Convert the value first, as in ${example}(x).`);
        }
        return computed(emit(atomOf(this), args[0], args[1]));
      });
    }
    define(Symbol.toPrimitive, () =>
      misuse(
        "A traced value has no number or text while it is being traced, so JavaScript's operators and `Math` " +
          "cannot use it. Use its methods: x.add(1) for x + 1, x.gt(0) for x > 0, x.sqrt() for Math.sqrt(x).",
      ),
    );
  }
}

/** The result of an operation. A truth value is watched, since JavaScript's `if` would swallow it unseen. */
export function computed(atom: Atom): TracedScalar {
  const value = new TracedScalar(atom);
  if (atom.type === "bool") activeTracer()?.unconsumed.set(value, mark());
  return value;
}
