// The host side of a compiled entry. It is plain data.

import type { Block, Buffer, Failure } from "../ir/nodes.js";
import type { Port } from "../ir/program.js";
import type { ScalarName } from "../ir/scalars.js";
import type { Kernel } from "./kernel/kernel.js";
import type { TuningClass } from "./target.js";

/** A scheduled kernel. The costly steps that make it a `Kernel` wait until a call needs it. */
export interface Draft extends Kernel {
  readonly site: string;
  /** The kernels of one version of a nest share a unit, and are built together. */
  readonly unit: number;
  /** What the kernel does, for `explain`. */
  readonly summary: string;
  /** The one of its buffers that counts the scratch memory taken, where threads share it. */
  readonly counters?: Buffer;
}

/**
 * A finished kernel takes its draft's arguments and then, in this order: the status buffer if `status` is
 * set; and if it has `scratch`, one buffer for each of its types and one more scalar, the capacity.
 */
export interface Finished {
  readonly kernel: Kernel;
  readonly status: boolean;
  /** Whether it may write the status. */
  readonly fallible: boolean;
  /** Each scratch buffer holds capacity × groups × groupSize elements, at most 2^31 - 1. */
  readonly scratch?: {
    readonly types: readonly ScalarName[];
    /** From the draft's scalars to a first guess at the capacity, an f64. It holds only `prim`s. */
    readonly estimate: Block;
  };
}

/**
 * The status buffer: i32 words, all zero when a call starts. The first thread to fail sets `failed`, the
 * index of its failure in `Plan.failures`, and the check's values. Later kernels then do nothing, so what
 * the host reads after a fallible launch counts only if the status is still clear.
 */
export const STATUS = { failed: 0, failure: 1, values: 2, words: 8 } as const;

/**
 * In place of a failure's index: scratch memory ran out. The values are the kernel's index and a capacity
 * that it needs at least. The call starts again with more.
 */
export const SCRATCH_OVERFLOW = -1;

export interface Plan {
  readonly name: string;
  /** One for each input of the program. Their variables are bound before the body runs. */
  readonly inputs: readonly Port[];
  /**
   * Control and host statements, with `alloc`, `copy`, `move` and `constant`. Giving a buffer new memory
   * releases what it held. A launch may write any buffer, an input's too, so memory that is shared (with
   * the caller, or by a lazy `copy`) must be copied first. A launch of no groups does nothing.
   */
  readonly body: Block;
  /** Read once the body has run. Two outputs may name one buffer, or an input's. */
  readonly outputs: readonly Port[];
  readonly kernels: readonly Draft[];
  /** Of the checks inside kernels. */
  readonly failures: readonly Failure[];
  /** Each name starts with the entry's name and a dot. */
  readonly tuningParams: readonly TuningParam[];
  /** For `explain`: what fused, and why each temporary array exists. */
  readonly notes: readonly string[];
}

export interface TuningParam {
  readonly name: string;
  readonly class: TuningClass;
  /** The value in force. */
  readonly value: number;
  readonly site: string;
  /** How many thresholds a size must fall short of before this parameter matters. */
  readonly depth: number;
  /** What it decides. */
  readonly summary: string;
}
