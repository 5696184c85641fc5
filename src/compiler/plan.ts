// A linked plan: the host's side of a compiled entry, as data that survives JSON. Every decision is made in its
// steps, so a host in any language needs only to run them over an allocator and a device.
//
// Registers hold scalars and buffers hold device memory. Both are numbered from 0. Kernels' code and the contents of
// constant arrays are not part of a plan, which only numbers them.

import type { Failure, StatusUse } from "../ir/nodes.js";
import type { Op } from "../ir/ops.js";
import type { ScalarName } from "../ir/scalars.js";
import type { TuningParam } from "./tuning.js";

export type RegisterId = number;
export type BufferId = number;

export type PlanStep =
  /** The operation is as ir/evaluate.ts defines it, and never one that a device may round differently. */
  | { readonly do: "compute"; readonly op: Op; readonly to: RegisterId; readonly args: readonly RegisterId[] }
  /** All at once, since a loop may swap its variables. */
  | { readonly do: "set"; readonly to: readonly RegisterId[]; readonly from: readonly RegisterId[] }
  /** The branches of a `version` compute the same. */
  | {
      readonly do: "if";
      readonly test: RegisterId;
      readonly yes: readonly PlanStep[];
      readonly no: readonly PlanStep[];
      readonly version: boolean;
    }
  /** Runs the body with `index` at 0, 1 and so on, below `count`. */
  | {
      readonly do: "count";
      readonly index: RegisterId;
      readonly count: RegisterId;
      readonly body: readonly PlanStep[];
    }
  /** Runs the body once, and then for as long as it leaves `again` true. */
  | { readonly do: "repeat"; readonly again: RegisterId; readonly body: readonly PlanStep[] }
  /** Ends the call unless `test` holds. A kernel's earlier failure may be the cause, so that is reported instead. */
  | {
      readonly do: "check";
      readonly test: RegisterId;
      readonly failure: Failure;
      readonly values: readonly RegisterId[];
    }
  /** The bytes that `memoryLimit` still allows, and those of the device's largest buffer. Both are f64s. */
  | { readonly do: "room"; readonly free: RegisterId; readonly largest: RegisterId }
  /** Memory of unknown contents. Like each step that gives a buffer memory, it lets go of what that held. */
  | { readonly do: "alloc"; readonly buffer: BufferId; readonly count: RegisterId }
  | { readonly do: "table"; readonly buffer: BufferId; readonly table: number }
  /** Memory of its own, cleared. */
  | { readonly do: "zeros"; readonly buffer: BufferId; readonly count: number }
  /** `to` holds the same memory as `from`. Only its first `count` elements matter, if that is given. */
  | { readonly do: "share"; readonly to: BufferId; readonly from: BufferId; readonly count?: RegisterId }
  /** Copies the buffer's memory, if that is a table's or has another holder. No other step copies. */
  | { readonly do: "own"; readonly buffer: BufferId }
  /** The buffers may hold nothing already. */
  | { readonly do: "free"; readonly buffers: readonly BufferId[] }
  /** Waits for the device, and reads element 0. */
  | { readonly do: "read"; readonly to: RegisterId; readonly buffer: BufferId }
  /**
   * Waits for the device if a kernel may have written the status since the last look, and ends the call on a
   * failure. If scratch ran out, it clears the status instead. `needed` gets the capacity asked for, or else 0.
   */
  | { readonly do: "status"; readonly needed?: RegisterId }
  /** Runs the kernel's launcher on these, unless there are no groups. */
  | ({ readonly do: "launch"; readonly kernel: number } & KernelArguments)
  /** In a launcher: queues its kernel. The status buffer comes last, and a buffer with no memory is given some. */
  | ({ readonly do: "dispatch"; readonly status: StatusUse } & KernelArguments);

export type StepOf<Name extends PlanStep["do"]> = Extract<PlanStep, { readonly do: Name }>;

export interface KernelArguments {
  readonly groups: RegisterId;
  /** An f64: a rough count of operations. */
  readonly work: RegisterId;
  readonly scalars: readonly RegisterId[];
  readonly buffers: readonly BufferId[];
}

/** Steps, with the types of what they work on. A register starts as zero, and keeps its value from call to call. */
export interface HostRoutine {
  readonly registers: readonly ScalarName[];
  /** The registers that are constants, spelt as in JavaScript. */
  readonly literals: readonly { readonly register: RegisterId; readonly text: string }[];
  readonly buffers: readonly ScalarName[];
  readonly steps: readonly PlanStep[];
}

/** What a `launch` runs. It depends on the finished kernel, so it is linked only when that is wanted. */
export interface Launcher extends HostRoutine {
  /** Its own names for the arguments of the `launch`. */
  readonly parameters: KernelArguments;
}

export type PlanPort =
  | { readonly kind: "scalar"; readonly register: RegisterId }
  /** Packed rows from element 0. The buffer may be longer. */
  | { readonly kind: "array"; readonly buffer: BufferId; readonly shape: readonly RegisterId[] };

export interface PlanKernel {
  readonly name: string;
  readonly site: string;
  /** The kernels of one version of a nest share a unit, and are built together. */
  readonly unit: number;
  /** What the kernel does, for `explain`. */
  readonly summary: string;
}

/** A place where the cost promise is not kept, and why. */
export interface Limit {
  readonly site: string;
  readonly text: string;
}

export interface Plan extends HostRoutine {
  readonly name: string;
  /** Of an open plan: i32 registers to set first, each for a tuning parameter or for `WORKERS`. */
  readonly variables: readonly { readonly name: string; readonly register: RegisterId }[];
  /** Set before the steps run. An input's memory may have other holders. */
  readonly inputs: readonly PlanPort[];
  /** Read once they have. Two outputs may name one buffer, or an input's. */
  readonly outputs: readonly PlanPort[];
  readonly kernels: readonly PlanKernel[];
  /** Of the checks inside kernels. */
  readonly failures: readonly Failure[];
  readonly tuningParams: readonly TuningParam[];
  /** For `explain`: what fused, and why each temporary array exists. */
  readonly notes: readonly string[];
  readonly limits: readonly Limit[];
}

/**
 * The status buffer: i32 words, all zero when a call starts. The first thread to fail sets `failed`, the
 * index of its failure in `Plan.failures`, and the check's values. Later kernels then do nothing, so what
 * the host reads after a fallible launch counts only if the status is still clear.
 */
export const STATUS = { failed: 0, failure: 1, values: 2, words: 8 } as const;

/** In place of a failure's index: scratch memory ran out. The one value is a capacity that is needed at least. */
export const SCRATCH_OVERFLOW = -1;
/** Likewise: the host has stopped the call, by writing this while kernels ran. */
export const INTERRUPTED = -2;
/** Likewise: a thread that must not be kept waiting has left a loop that seemed endless. */
export const GAVE_UP = -3;
