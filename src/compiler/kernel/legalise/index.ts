// The last step before an emitter. It leaves only operations that the target has, and uses those only on
// operands where they mean what ir/evaluate.ts says. What remains:
//
//   integers of 32 and 64 bits   add sub mul neg abs min max and or xor not popcount clz ctz eq ne lt le
//     shl shr                    the count is taken modulo the width; a constant one is in range
//     quot rem                   never by zero, by -1 or by a constant
//     mulHigh                    on 32 bits only
//   bool                         and or xor not
//   floats                       add sub mul div neg abs sqrt floor ceil trunc round mad eq ne lt le
//     fma                        with `fusedMultiplyAdd`
//     min max                    with `floatExtremes`
//     rsqrt                      with `reciprocalRoot`
//     those of maths/index.ts    with `mathsLibrary`, under the GPU schedule
//   any type                     select bitcast
//   convert                      never of or to bool. To an integer, only of a float in range,
//                                unless the target has `saturatingConversion`.

import type { Block } from "../../../ir/nodes.js";
import { rewriteBody } from "../../simplify/tidier.js";
import type { Target } from "../../target.js";
import { limitNesting } from "../nesting.js";
import { Lowerer } from "./lowerer.js";
import { Promoter } from "./promote.js";

/** Makes a body what kernel.ts describes. Its free variables must be of 32 or 64 bits already. */
export function legalise(body: Block, target: Target): Block {
  return limitNesting(rewriteBody(new Promoter(new Lowerer(target)), body), target);
}
