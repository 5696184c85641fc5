// A kernel before and after the costly steps, which wait until a call needs it.

import type { Block, Buffer, Failure, StatusUse } from "../../ir/nodes.js";
import type { ScalarName } from "../../ir/scalars.js";
import { containsKind, walk } from "../../ir/walk.js";
import type { PlanKernel } from "../plan.js";
import type { Kernel } from "./kernel.js";

/** A scheduled kernel. It may still hold `par`s, checks and private arrays. */
export interface Draft extends Kernel, PlanKernel {}

/** All the kernels of a plan. */
export interface Drafts {
  readonly kernels: readonly Draft[];
  /** Of their checks. */
  readonly failures: readonly Failure[];
  /** Whether one may stop half done. Then every kernel starts by looking at the status. */
  readonly stoppable: boolean;
}

/** What a finished kernel needs for the arrays that are private to its threads. */
export interface ScratchNeeds {
  /** One buffer for each, of capacity × groups × groupSize elements, and at most 2^31 - 1. */
  readonly types: readonly ScalarName[];
  /** Whether the threads share those buffers, and count what they take in a zeroed i32 for each. */
  readonly shared: boolean;
  /** From the kernel's other scalars to two f64s: a first guess at the capacity, and one that is sure to do. */
  readonly sizing: Block;
}

/**
 * A finished kernel takes its draft's arguments and then, in this order: the counters, the buffers and the capacity
 * of any scratch; and the status buffer, if it has scratch or uses that.
 */
export interface Finished {
  readonly kernel: Kernel;
  /** Scratch aside. */
  readonly status: StatusUse;
  readonly scratch?: ScratchNeeds;
}

/** The buffers that an attempt which was cut short could leave wrong for the next. */
export function spoilable({ body, buffers }: Draft): Buffer[] {
  const read = new Set<Buffer>();
  walk(body.stmts, ({ kind, buffers }) => {
    if (kind !== "store" && kind !== "pack" && kind !== "storePacked")
      buffers.forEach((buffer) => read.add(buffer));
  });
  // In a group, the other threads go on with zeros in place of what a failed one should have given them.
  const cooperates = containsKind(body.stmts, "barrier");
  return buffers.flatMap(({ buffer, written }) =>
    written && (cooperates || read.has(buffer)) ? buffer : [],
  );
}
