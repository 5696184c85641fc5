// From a draft to a kernel that an emitter can print. It runs when a call first needs the kernel.

import { newBuffer, newVar, type Var } from "../../ir/nodes.js";
import { BYTES, isSigned } from "../../ir/scalars.js";
import { assigns, changedBuffers, contains, containsKind, loopDepth } from "../../ir/walk.js";
import { recordFailures, withoutGuards } from "./failures.js";
import { legalise } from "./legalise/index.js";
import type { Draft, Finished, Plan } from "../plan.js";
import { estimateScratch, placeInScratch } from "./scratch.js";
import { Sequencer } from "./sequential.js";
import type { Target } from "../target.js";
import { Vectoriser } from "./vectorise/index.js";
import { prune } from "../simplify/prune.js";
import { Simplifier } from "../simplify/simplifier.js";

/** The vectoriser may give a `par` with loops in it private panels, for which scratch memory can run out. */
function mayFail({ body }: Draft, target: Target): boolean {
  const packs =
    target.schedule === "cpu" && contains(body.stmts, (stmt) => stmt.kind === "par" && loopDepth([stmt]) > 1);
  return packs || contains(body.stmts, (stmt) => stmt.kind === "check" || assigns(stmt));
}

const widened = (v: Var): Var => newVar(BYTES[v.type] >= 4 ? v.type : isSigned(v.type) ? "i32" : "u32");

export function finish(plan: Plan, index: number, target: Target): Finished {
  const draft = plan.kernels[index];
  const { name, groupSize, counters } = draft;
  const stoppable = plan.kernels.some((kernel) => mayFail(kernel, target));
  const changed = changedBuffers(draft.body.stmts);
  const b = new Simplifier((buffer) => !changed.has(buffer));
  const r = target.schedule === "cpu" ? new Vectoriser(b, target.lanes) : new Sequencer(b);

  const scalars = draft.scalars.map(widened);
  const sequential = b.block([], () => {
    r.bind(
      draft.scalars,
      scalars.map((v, k) => b.convert(draft.scalars[k].type, v)),
    );
    return r.inline(mayFail(draft, target) ? draft.body : withoutGuards(draft.body));
  });
  const shared = new Set(draft.buffers.map(({ buffer }) => buffer));
  const pruned = prune(sequential, { observed: (buffer) => shared.has(buffer) });

  const scratch = contains(pruned.stmts, assigns)
    ? placeInScratch(pruned, { kernel: index, groupSize, counters })
    : undefined;
  const placed = scratch?.body ?? pruned;
  const fallible = containsKind(placed.stmts, "check");
  const status = newBuffer("i32");
  // A whole GPU cannot exchange on one word quickly.
  const oneReader = !target.atomicLoad && groupSize > 1;
  const body = legalise(
    stoppable ? recordFailures(placed, { status, failures: plan.failures, oneReader }) : placed,
    target,
  );
  const added = [...(stoppable ? [status] : []), ...(scratch?.buffers ?? [])].map((buffer) => ({
    buffer,
    written: buffer !== status || fallible,
  }));
  return {
    kernel: {
      name,
      scalars: scratch ? [...scalars, scratch.capacity] : scalars,
      buffers: [...draft.buffers, ...added],
      groupSize,
      body,
    },
    status: stoppable,
    fallible,
    scratch: scratch && {
      types: scratch.buffers.map(({ type }) => type),
      estimate: estimateScratch(pruned, scalars),
    },
  };
}
