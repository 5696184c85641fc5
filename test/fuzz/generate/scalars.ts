// Rules for scalars.

import { BYTES, isFloat, isInteger, isSigned, toScalar, type ScalarValue } from "../../../src/ir/scalars.js";
import type { Random } from "../random.js";
import { code, group, literal, type Expr } from "../syntax.js";
import { array, BOOL, hasRows, I32, isGroup, scalar, type ScalarType, type Type } from "../types.js";
import { chooseNumber, chooseScalar, chooseSize, chooseSource } from "./choose.js";
import { countingLoop } from "./counting.js";
import { atSomeIndex } from "./indexing.js";
import { use, type Name, type Rule, type Rules, type Scope } from "./scope.js";

/** Mostly small, and now and then at an edge of the type or anywhere in it. */
export function scalarValue(random: Random, { name, limit }: ScalarType, inexact: boolean): ScalarValue {
  if (name === "bool") return random.chance(0.5);
  if (isFloat(name) && inexact) return random.between(-30, 30) / 10;
  if (isFloat(name)) return random.between(-Math.min(limit, 40), Math.min(limit, 40));
  if (random.chance(0.85)) return toScalar(name, random.between(isSigned(name) ? -12 : 0, 40));
  if (random.chance(0.5)) return toScalar(name, (BigInt(random.word()) << 32n) | BigInt(random.word()));
  const edge = random.pick([0n, 1n << BigInt(BYTES[name] * 8 - 1)]);
  return toScalar(name, edge + BigInt(random.between(-1, 1)));
}

const constant = (scope: Scope, type: ScalarType): Expr =>
  code(type)`${literal(type.name, scalarValue(scope.random, type, scope.setting.inexact))}`;

function toFloat({ random, setting }: Scope, value: Expr, type: ScalarType): Expr {
  const from = value.type as ScalarType;
  const { name, limit } = type;
  if (setting.inexact && isInteger(from.name)) return code(type)`${name}(${value}.rem(101)).mul(0.1)`;
  if (limit < 1) return code(type)`${name}(0)`;
  if (from.name === "bool" || (isFloat(from.name) && from.limit <= limit))
    return code(type)`${name}(${value})`;
  if (!isFloat(from.name)) return code(type)`${name}(${value}.rem(${Math.min(limit + 1, 101)}))`;
  if (random.chance(0.3)) return code(type)`${name}(${value}).clamp(${-limit}, ${limit})`;
  return code(type)`${name}(${value}).mod(${2 ** Math.floor(Math.log2(limit + 1))})`;
}

function convert(scope: Scope, value: Expr, type: ScalarType): Expr {
  const from = value.type as ScalarType;
  if (from.name === type.name && from.limit <= type.limit) return value;
  if (isFloat(type.name)) return toFloat(scope, value, type);
  if (isFloat(from.name) && scope.setting.inexact && scope.random.chance(0.6)) {
    // Any difference in rounding shows in the last bits.
    return convert(scope, code(I32)`i32(${value}.toBits().and(63))`, type);
  }
  if (type.name !== "bool" || scope.random.chance(0.1)) return code(type)`${type.name}(${value})`;
  if (isFloat(from.name)) return code(type)`${value}.gt(${scope.random.between(-2, 3)})`;
  return code(type)`${value}.${scope.random.pick(["and(1).eq(0)", "mod(3).ne(0)", "and(7).lt(5)", "gt(9)"])}`;
}

/** A value that depends on each of these scalars and on their order. `type` holds no array. */
export function blend(scope: Scope, values: readonly Expr[], type: Type): Expr {
  if (isGroup(type))
    return group(
      type,
      type.items.map((item) => blend(scope, values, item)),
    );
  const target = type as ScalarType;
  const isProduct = values.length === 2 && scope.random.chance(0.6);
  const share = isProduct ? Math.sqrt(target.limit) : target.limit / values.length;
  const term = target.name === "bool" ? I32 : scalar(target.name, share);
  const whole = target.name === "bool" ? I32 : target;
  const join = isProduct ? "mul" : isFloat(term.name) ? "sub" : "mul(3).add";
  const terms = values.map((value) => convert(scope, value, term));
  return convert(
    scope,
    terms.reduce((total, next) => code(whole)`${total}.${join}(${next})`),
    target,
  );
}

/** A scalar that depends on the named value, whatever its type. */
function digest(scope: Scope, name: Name, type: ScalarType): Expr {
  const source = name.type;
  if (isGroup(source)) return digest(scope, fieldOf(scope, name), type);
  if (!hasRows(source)) return convert(scope, use(name), type);
  if (scope.affords(source) && scope.random.chance(0.6)) {
    const term = scope.overElements(use(name), (inner, element) => digest(inner, element, I32));
    return convert(scope, code(I32)`${name.code}.map(${term}).sum()`, type);
  }
  const read: Parameters<typeof atSomeIndex>[3] = (inner, index) =>
    inner.bind(type, code(source.element)`${name.code}.get(${index})`, (last, got) =>
      digest(last, got, type),
    );
  const plain = scope.with({ names: scope.state.names.filter((known) => known.type.kind === "scalar") });
  return atSomeIndex(plain, type, source.size, read, () => constant(scope, type));
}

function fieldOf({ random, state }: Scope, { code: whole }: Name): Name {
  const isField = ({ code: part }: Name): boolean =>
    part.startsWith(`${whole}.`) || part.startsWith(`${whole}[`);
  return random.pick(state.names.filter(isField));
}

export function scalarLeaf(scope: Scope, type: ScalarType): Expr {
  const { random, state } = scope;
  if (random.chance(0.08)) return constant(scope, type);
  const name = random.recent(state.names);
  const isCheap = name.type.kind === "scalar" || random.chance(0.55);
  return digest(
    scope,
    isCheap ? name : random.recent(state.names.filter((n) => n.type.kind === "scalar")),
    type,
  );
}

/** The right operand is often a constant, for which compilers have many special cases. */
const operand = (scope: Scope, type: ScalarType): Expr =>
  scope.random.chance(0.25) ? constant(scope, type) : scope.make(type, 0.4);

const converted: Rule<ScalarType> = (scope, type) => convert(scope, scope.make(chooseScalar(scope)), type);

const binary =
  (...names: string[]): Rule<ScalarType> =>
  (scope, type) =>
    code(type)`${scope.make(type, 0.6)}.${scope.random.pick(names)}(${operand(scope, type)})`;

const unary =
  (...calls: string[]): Rule<ScalarType> =>
  (scope, type) =>
    code(type)`${scope.make(type)}.${scope.random.pick(calls)}`;

const division: Rule<ScalarType> = (scope, type) => {
  const { random } = scope;
  const head = code(type)`${scope.make(type, 0.6)}.${random.pick(["div", "mod", "quot", "rem"])}`.parts;
  if (random.chance(0.4))
    return code(type)`${head}(${random.pick([1, 2, 3, 4, 7, 16, isSigned(type.name) ? -2 : 5])})`;
  const divisor = scope.make(type, 0.3);
  if (scope.dares()) return code(type)`${head}(${divisor})`;
  if (random.chance(0.5)) return code(type)`${head}(${divisor}.or(1))`;
  return scope.bind(
    type,
    divisor,
    (_, { code: by }) => code(type)`cond(${by}.ne(0), () => ${head}(${by}), () => ${by})`,
  );
};

const power: Rule<ScalarType> = (scope, type) =>
  code(type)`${scope.make(type, 0.5)}.pow(${scope.make(type, 0.3)}.${scope.dares() ? "rem" : "mod"}(5))`;

const bitCount: Rule<ScalarType> = (scope, type) =>
  convert(scope, code(I32)`${scope.make(type)}.${scope.random.pick(["popcount", "clz", "ctz"])}()`, type);

const floatBits: Rule<ScalarType> = (scope, type) =>
  convert(scope, code(scalar("u32"))`${scope.make(scalar("f32", 64))}.abs().toBits().shr(18)`, type);

const overNumbers =
  (calls: readonly string[], result?: ScalarType): Rule<ScalarType> =>
  (scope, type) => {
    if (!scope.canNest) return undefined;
    const element = result ? chooseNumber(scope) : type;
    const numbers = scope.make(array(chooseSize(scope, scope.room), element));
    return convert(scope, code(result ?? type)`${numbers}.${scope.random.pick(calls)}`, type);
  };

const INTEGER_RULES: Rules<ScalarType> = [
  [12, binary("add", "add", "sub", "mul", "xor")],
  [4, binary("min", "max", "and", "or", "shl", "shr", "mulHigh")],
  [2, unary("neg()", "abs()", "not()", "sign()", "clamp(2, 20)")],
  [3, division],
  [1.5, countingLoop],
  [0.5, power],
  [0.7, bitCount],
  [0.3, floatBits],
  [2, converted],
  [5, overNumbers(["sum()", "sum()", "sum()", "min()", "max()", "product()"])],
  [1.5, overNumbers(["argmin()", "argmax()", "length"], I32)],
];

const floatSum: Rule<ScalarType> = (scope, type) => {
  const half = scalar(type.name, type.limit / 2);
  return code(type)`${scope.make(half, 0.5)}.${scope.random.pick(["add", "sub"])}(${operand(scope, half)})`;
};

const floatProduct: Rule<ScalarType> = (scope, type) => {
  const root = scalar(type.name, Math.sqrt(type.limit));
  return code(type)`${scope.make(root, 0.5)}.mul(${operand(scope, root)})`;
};

/** For whole arguments within ±8, none of these comes near a tie, so rounding hides their last bits. */
const ROUNDED_FUNCTIONS = [
  ...["sin", "cos", "tanh", "atan", "erf"].map((name) => `${name}().mul(8)`),
  ...[
    "exp().log()",
    "expm1().add(1).log2()",
    "abs().sqrt().mul(4)",
    "abs().add(1).rsqrt().mul(8)",
    "pow(2).div(8.1)",
  ],
];

const floatFunction: Rule<ScalarType> = (scope, type) => {
  if (type.limit < 12) return undefined;
  return code(type)`${scope.make(scalar(type.name, 8))}.${scope.random.pick(ROUNDED_FUNCTIONS)}.round()`;
};

const ROUNDING_FUNCTIONS = [
  ...["sin()", "cos()", "tanh()", "atan()", "erf()", "abs().neg().exp()", "abs().log1p()", "abs().sqrt()"],
  ...["mul(0.9)", "mul(0.7).add(0.1)", "div(3)"],
];

const rounding: Rule<ScalarType> = (scope, type) =>
  scope.setting.inexact ? unary(...ROUNDING_FUNCTIONS)(scope, type) : undefined;

const floatTotal: Rule<ScalarType> = (scope, type) => {
  if (!scope.canNest) return undefined;
  const size = chooseSize(scope, scope.room);
  const term = scalar(type.name, Math.max(8, type.limit / Math.max(1, size.most)));
  const total = scalar(type.name, term.limit * size.most);
  return convert(scope, code(total)`${scope.make(array(size, term))}.sum()`, type);
};

const FLOAT_RULES: Rules<ScalarType> = [
  [8, floatSum],
  [6, floatProduct],
  [2, binary("min", "max")],
  [
    3,
    unary("neg()", "abs()", "sign()", ...["floor", "ceil", "trunc", "round"].map((f) => `mul(0.25).${f}()`)),
  ],
  [1.5, floatFunction],
  [8, rounding],
  [2, converted],
  [6, floatTotal],
];

const comparison: Rule<ScalarType> = (scope) => {
  const type = chooseNumber(scope);
  const name = scope.random.pick(["lt", "le", "gt", "ge", "lt", "gt", "eq", "ne"]);
  return code(BOOL)`${scope.make(type, 0.6)}.${name}(${operand(scope, type)})`;
};

const quantifier: Rule<ScalarType> = (scope) => {
  if (!scope.canNest) return undefined;
  const source = chooseSource(scope, chooseSize(scope, scope.room), 0.4);
  const test = scope.overElements(source, (inner) => inner.make(BOOL, 0.5));
  return code(BOOL)`${source}.${scope.random.pick(["every", "some"])}(${test})`;
};

const BOOL_RULES: Rules<ScalarType> = [
  [14, comparison],
  [4, binary("and", "or", "eq", "ne")],
  [1, unary("not()")],
  [5, converted],
  [1.5, quantifier],
];

export function scalarRules({ name }: ScalarType): Rules<ScalarType> {
  return isInteger(name) ? INTEGER_RULES : isFloat(name) ? FLOAT_RULES : BOOL_RULES;
}
