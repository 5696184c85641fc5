// Fusion, in rounds: each may uncover more, one level further into a nest. choose.ts decides what inline.ts
// computes where it is read, and merge.ts then joins the passes that are left. No round repeats real work, makes an
// update copy its array, or grows the code by more than a constant factor.

import type { Block } from "../../../ir/nodes.js";
import type { Input } from "../../../ir/program.js";
import type { FloatRules } from "../../analysis/rounding.js";
import { ArraySimplifier } from "../../simplify/array-simplifier.js";
import { rewriteBody } from "../../simplify/tidier.js";
import { chooseProducers } from "./choose.js";
import { Inliner } from "./inline.js";
import { mergePasses } from "./merge.js";

const MOST_ROUNDS = 24;

export function fuse(unfused: Block, inputs: readonly Input[], target: FloatRules): Block {
  const rewrite = (body: Block, chosen: ReturnType<typeof chooseProducers> = new Map()): Block =>
    rewriteBody(new Inliner(new ArraySimplifier(inputs), chosen), body);

  let body = rewrite(unfused);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const chosen = chooseProducers(body, target);
    // Merging waits until nothing is left to inline, as a merged statement is seldom inlined.
    const next = chosen.size > 0 ? body : mergePasses(body, target);
    if (!next) break;
    body = rewrite(next, chosen);
  }
  return body;
}
