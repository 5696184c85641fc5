// Types and constants in C. src/embedded/c/scalars.h and lanes.h define the names.

import type { Const } from "../../../ir/nodes.js";
import { BYTES, type ScalarName } from "../../../ir/scalars.js";
import { decimal } from "../decimal.js";
import type { Shape } from "../dialect.js";

export function typeName({ type, lanes }: Shape): string {
  return lanes === 1 ? type : `${type === "bool" ? "i32" : type}v`;
}

export const elementName = (type: ScalarName): string => (type === "bool" ? "u8" : type);

/** Whether it is a vector in two halves, to which C's operators do not apply. */
export const isPair = ({ type, lanes }: Shape): boolean => lanes > 1 && BYTES[type] === 8;

function scalarLiteral({ type, value }: Const): string {
  switch (type) {
    case "f32":
    case "f64": {
      if (Number.isFinite(value)) return decimal(Number(value), type);
      const suffix = type === "f32" ? "f" : "";
      return Number.isNaN(value)
        ? `__builtin_nan${suffix}("")`
        : `${Number(value) < 0 ? "-" : ""}__builtin_inf${suffix}()`;
    }
    case "i32":
      return value === -(2 ** 31) ? "INT32_MIN" : `${value}`;
    case "i64":
      return value === -(2n ** 63n) ? "INT64_MIN" : `(i64)${value}`;
    case "u32":
      return `${value}u`;
    case "u64":
      return `(u64)${value}u`;
    default:
      return `${value}`;
  }
}

export function literal(constant: Const): string {
  if (constant.lanes === 1) return scalarLiteral(constant);
  const element = constant.type === "bool" ? -Number(constant.value) : scalarLiteral(constant);
  return `splat_${typeName(constant)}(${element})`;
}
