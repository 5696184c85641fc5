// The last stage: from scheduled code, in which kernels stand in place, to a plan.
//
//   place      decides which scalars the host computes, and which stay on the device
//   drafts     takes the kernels out
//   explicit   adds the copies and the looks at the status; passes/memory adds the frees
//   encode     numbers everything
//   launcher   does the same for the scratch memory of each kernel, once that is finished

import type { Block, Var } from "../../ir/nodes.js";
import type { TypedArray } from "../../ir/scalars.js";
import type { Scheduled } from "../flatten/index.js";
import type { Drafts } from "../kernel/draft.js";
import { isWatched } from "../kernel/watch.js";
import { insertFrees } from "../passes/memory/free.js";
import { buffersAt, type Routine } from "../passes/routine.js";
import type { HostRoutine, Plan } from "../plan.js";
import { prune } from "../simplify/prune.js";
import type { Target } from "../target.js";
import { Drafter } from "./drafts.js";
import { Encoder } from "./encode.js";
import { makeExplicit } from "./explicit.js";
import { placeScalars } from "./place.js";

export { linkLauncher } from "./launcher.js";

/** The host's code, with launches in place of kernels. */
export function separate(scheduled: Scheduled, target: Target): { host: Block; drafts: Drafts } {
  const results = buffersAt(scheduled.outputs);
  const placed = prune(placeScalars(scheduled.body, scheduled.cells), {
    observed: (buffer) => results.has(buffer),
    keepsChecks: true,
  });
  const drafter = new Drafter(target);
  const launching = insertFrees(drafter.extract(placed), results);
  const { kernels, failures } = drafter;
  const stoppable = failures.size > 0 || kernels.some((draft) => isWatched(draft, target));
  const drafts = { kernels, failures: [...failures], stoppable };
  return { host: makeExplicit(launching, buffersAt(scheduled.inputs), drafts), drafts };
}

export function encode(
  { inputs, outputs, body }: Routine,
  variables: ReadonlyMap<string, Var>,
): Pick<Plan, keyof HostRoutine | "variables" | "inputs" | "outputs"> & { tables: readonly TypedArray[] } {
  const encoder = new Encoder();
  return {
    variables: [...variables].map(([name, v]) => ({ name, register: encoder.register(v) })),
    inputs: inputs.map(encoder.port),
    outputs: outputs.map(encoder.port),
    ...encoder.routine(body.stmts),
    tables: encoder.tables,
  };
}
