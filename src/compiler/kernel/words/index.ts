// Rewrites a legalised kernel for a device that has only 32-bit words and few bindings.

import { Rewriter } from "../../../ir/rewriter.js";
import { Simplifier } from "../../simplify/simplifier.js";
import { rewriteBody } from "../../simplify/tidier.js";
import type { Kernel } from "../kernel.js";
import { shareBindings } from "./bindings.js";
import { packNarrowBuffers } from "./narrow.js";
import { splitWideIntegers } from "./split.js";

export { assignBindings, type Binding } from "./bindings.js";

/**
 * The result has only bool, i32, u32 and f32 values, and a buffer for each of `assignBindings`. Its scalars
 * are the kernel's, a 64-bit one as its low and high words, and then the offsets within shared bindings.
 * Its `convert` from f32 is relied on only for values in range.
 */
export function toWords(kernel: Kernel, maxBindings: number): Kernel {
  const words = shareBindings(packNarrowBuffers(splitWideIntegers(kernel)), maxBindings);
  return { ...words, body: rewriteBody(new Rewriter(new Simplifier()), words.body) };
}
