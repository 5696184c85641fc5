// The float functions, written once in simpler operations. They meet OpenCL's table of errors with or
// without fused multiply-adds, and have the special cases of `Math`.

import type { Op } from "../../../ir/ops.js";
import { cosh, erf, exp, expm1, sinh, tanh } from "./exponential.js";
import { log, log10, log1p, log2 } from "./logarithm.js";
import { pow } from "./power.js";
import type { Num } from "./num.js";
import { acos, asin, atan, atan2, cos, sin, tan } from "./trigonometry.js";

export const FUNCTIONS: Readonly<Partial<Record<Op, (x: Num, y: Num) => Num>>> = {
  exp,
  expm1,
  log,
  log2,
  log10,
  log1p,
  pow,
  erf,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
};
