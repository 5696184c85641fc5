// The WGSL for constants and scalar operations.

import { bug } from "../../errors.js";
import type { Const } from "../../ir/nodes.js";
import type { Op } from "../../ir/ops.js";
import type { ScalarName } from "../../ir/scalars.js";
import { INFIX } from "../infix.js";

/** The functions that WGSL does not call by the operation's name. */
const RENAMED: Partial<Record<Op, string>> = {
  rsqrt: "inverseSqrt",
  popcount: "countOneBits",
  clz: "countLeadingZeros",
  ctz: "countTrailingZeros",
};

const SMALLEST_NORMAL = 2 ** -126;

/** `zero` names a u32 that the shader's compiler cannot know to be 0. */
export function literal({ type, value }: Const, zero: string): string {
  if (type === "bool") return `${value}`;
  if (type === "u32") return `${value}u`;
  if (type === "i32") return value === -(2 ** 31) ? `i32(${value})` : `${value}i`;
  if (type !== "f32") return bug(`WGSL has no ${type}`);
  const x = Number(value);
  if (Object.is(x, 0) || (Number.isFinite(x) && Math.abs(x) >= SMALLEST_NORMAL)) {
    const short = Number(x.toPrecision(6));
    return `${Math.fround(short) === x ? short : x}f`;
  }
  // As constants, NaN and the infinities are errors, and -0 and denormals may become 0.
  const bits = Number.isNaN(x) ? 0x7fc00000 : new Uint32Array(Float32Array.of(x).buffer)[0];
  return `bitcast<f32>(0x${bits.toString(16)}u | ${zero})`;
}

/** `from` is the type of the first operand. Operands are names or literals; a shift's count is a u32. */
export function operation(op: Op, from: ScalarName, to: ScalarName, operands: readonly string[]): string {
  const [x, y, z] = operands;
  switch (op) {
    case "select":
      return `select(${z}, ${y}, ${x})`;
    case "convert":
      return `${to}(${x})`;
    case "bitcast":
      return `bitcast<${to}>(${x})`;
    case "mad":
      return `${x} * ${y} + ${z}`;
    case "neg":
      return from === "u32" ? `0u - ${x}` : `-${x}`;
    case "not":
      return from === "bool" ? `!${x}` : `~${x}`;
  }
  const infix = op === "xor" && from === "bool" ? "!=" : INFIX[op];
  if (infix) return `${x} ${infix} ${y}`;
  const call = `${RENAMED[op] ?? op}(${operands.join(", ")})`;
  return from === to ? call : `${to}(${call})`;
}
