// From a draft to a kernel that an emitter can print. It runs when a call first needs the kernel:
//
//   vectorise, or make sequential  →  private arrays into scratch  →  checks into the status buffer  →  legalise
import { newBuffer, newVar, type Var } from "../../ir/nodes.js";
import { BYTES, isSigned } from "../../ir/scalars.js";
import { assigns, changedBuffers, contains, containsKind, loopDepth } from "../../ir/walk.js";
import { prune } from "../simplify/prune.js";
import { Simplifier } from "../simplify/simplifier.js";
import type { Target } from "../target.js";
import { type Draft, type Drafts, type Finished, spoilable } from "./draft.js";
import { recordFailures, withoutGuards } from "./failures.js";
import { legalise } from "./legalise/index.js";
import { recycle } from "./recycle.js";
import { scratchSizing } from "./scratch-sizing.js";
import { placeInScratch } from "./scratch.js";
import { Sequencer } from "./sequential.js";
import { Vectoriser } from "./vectorise/index.js";
import { isWatched, watched } from "./watch.js";
import { inWholeWords } from "./whole-words.js";

/** The vectoriser may give a `par` with loops in it private panels, for which scratch memory can run out. */
function mayFail({ body }: Draft, target: Target): boolean {
  const packs =
    target.schedule === "cpu" && contains(body.stmts, (stmt) => stmt.kind === "par" && loopDepth([stmt]) > 1);
  return packs || contains(body.stmts, (stmt) => stmt.kind === "check" || assigns(stmt));
}

const widened = (v: Var): Var => newVar(BYTES[v.type] >= 4 ? v.type : isSigned(v.type) ? "i32" : "u32");

export function finish({ kernels, failures, stoppable }: Drafts, index: number, target: Target): Finished {
  const draft = inWholeWords(kernels[index]);
  const { name, groupSize } = draft;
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
  const pruned = recycle(prune(sequential, { observed: (buffer) => shared.has(buffer) }), shared);

  const counters = target.schedule === "gpu" && groupSize > 1 ? newBuffer("i32") : undefined;
  const scratch = contains(pruned.stmts, assigns)
    ? placeInScratch(pruned, { groupSize, counters })
    : undefined;
  const endless = isWatched(draft, target)
    ? spoilable(draft).length === 0
      ? "repeatable"
      : "once"
    : undefined;
  const inScratch = scratch?.body ?? pruned;
  const placed = endless ? watched(inScratch) : inScratch;

  const hasStatus = stoppable || scratch !== undefined;
  const status = newBuffer("i32");
  // A whole GPU cannot exchange on one word quickly.
  const oneReader = !target.atomicLoad && groupSize > 1;
  const reporting = hasStatus
    ? recordFailures(placed, { status, failures, oneReader })
    : withoutGuards(placed);
  const forScratch = scratch ? [...(counters ? [counters] : []), ...scratch.buffers] : [];
  return {
    kernel: {
      name,
      scalars: scratch ? [...scalars, scratch.capacity] : scalars,
      buffers: [
        ...draft.buffers,
        ...forScratch.map((buffer) => ({ buffer, written: true })),
        ...(hasStatus ? [{ buffer: status, written: containsKind(placed.stmts, "check") }] : []),
      ],
      groupSize,
      body: legalise(reporting, target),
      endless,
    },
    status: containsKind(pruned.stmts, "check") ? "written" : hasStatus ? "read" : "none",
    scratch: scratch && {
      types: scratch.buffers.map(({ type }) => type),
      shared: counters !== undefined,
      sizing: scratchSizing(pruned, scalars),
    },
  };
}
