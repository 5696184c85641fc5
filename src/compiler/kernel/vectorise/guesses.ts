// Follows index arithmetic on scalars beside the vectors. A clamp, a wrap-around or a division leaves
// neighbouring lanes consecutive everywhere but at a border, and a scalar test tells the two apart.

import { allOf } from "../../../ir/arithmetic.js";
import type { Builder } from "../../../ir/builder.js";
import { FALSE, TRUE, type Atom, type StmtOf } from "../../../ir/nodes.js";
import { isSmall } from "../../analysis/strides.js";
import { isVarying, type Guess, type Value } from "./values.js";

const LARGEST_STRIDE = 2 ** 16;

const guessOf = (value: Value): Guess | undefined =>
  isVarying(value) ? value.guess : { when: TRUE, base: value, stride: 0 };

/** What `stmt` gives in each of `lanes` lanes, apart from the tests of its operands' own guesses. */
function follow(
  b: Builder,
  stmt: StmtOf<"prim">,
  operands: readonly Guess[],
  lanes: number,
): Guess | undefined {
  const { op } = stmt;
  const bases = operands.map(({ base }) => base);
  const onBases = (stride: number, when: Atom = TRUE): Guess => ({
    when,
    base: b.prim(op, stmt.out[0].type, bases),
    stride,
  });
  const moving = operands.filter(({ stride }) => stride !== 0);
  const [x, y, z] = operands;
  if (moving.length === 0) return onBases(0);
  if (op === "add") return onBases(x.stride + y.stride);
  if (op === "sub") return onBases(x.stride - y.stride);
  if (op === "neg") return onBases(-x.stride);
  if (op === "mul" && y.base.kind === "const" && y.stride === 0)
    return onBases(x.stride * Number(y.base.value));
  if (op === "select") {
    if (y.stride === z.stride) return onBases(y.stride);
    return y.stride !== 0 ? { ...y, when: x.base } : { ...z, when: b.op("not", x.base) };
  }
  if (moving.length > 1 || operands.length !== 2) return undefined;

  const [run] = moving;
  const other = (run === x ? y : x).base;
  const ends = [run.base, b.op("add", run.base, run.stride * (lanes - 1))];
  const [low, high] = run.stride > 0 ? ends : [ends[1], ends[0]];
  const unwrapped = (...tests: Atom[]): Atom => allOf(b, [b.op("le", low, high), ...tests]);
  switch (op) {
    case "shr": {
      const stride = run === x && other.kind === "const" ? x.stride / 2 ** (Number(other.value) & 31) : NaN;
      return Number.isInteger(stride) ? onBases(stride, unwrapped()) : undefined;
    }
    case "min":
      return { ...run, when: unwrapped(b.op("le", high, other)) };
    case "max":
      return { ...run, when: unwrapped(b.op("le", other, low)) };
    case "lt":
    case "le": {
      const [first, last] = ends.map((end) => (run === x ? b.op(op, end, other) : b.op(op, other, end)));
      return { when: unwrapped(b.op("eq", first, last)), base: first, stride: 0 };
    }
    case "eq":
    case "ne": {
      const misses = b.op("or", b.op("lt", other, low), b.op("lt", high, other));
      return { when: unwrapped(misses), base: op === "eq" ? FALSE : TRUE, stride: 0 };
    }
    case "quot":
    case "div":
    case "rem":
    case "mod": {
      if (run !== x || x.stride !== 1 || isSmall(other)) return undefined;
      const rest = b.op("rem", low, other);
      const fits = b.op("le", lanes, b.op("sub", other, rest));
      const when = unwrapped(b.op("le", 0, low), b.op("lt", 0, other), fits);
      return op === "rem" || op === "mod"
        ? { when, base: rest, stride: 1 }
        : { when, base: b.op("quot", low, other), stride: 0 };
    }
    default:
      return undefined;
  }
}

export function guessResult(
  b: Builder,
  stmt: StmtOf<"prim">,
  args: readonly Value[],
  lanes: number,
): Guess | undefined {
  if ([...stmt.args, ...stmt.out].some(({ type }) => type !== "i32" && type !== "bool")) return undefined;
  const operands = args.map(guessOf).filter((guess) => guess !== undefined);
  const result = operands.length === args.length ? follow(b, stmt, operands, lanes) : undefined;
  if (!result || Math.abs(result.stride) > LARGEST_STRIDE) return undefined;
  return { ...result, when: allOf(b, [...operands.map(({ when }) => when), result.when]) };
}
