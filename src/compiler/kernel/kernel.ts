import type { Block, Buffer, Var } from "../../ir/nodes.js";

export interface KernelBuffer {
  readonly buffer: Buffer;
  readonly written: boolean;
  /** Whether several threads may store to one element, as in a scatter. */
  readonly contested?: boolean;
}

/**
 * A kernel as the emitters take it. It runs as any number of groups from 1 up, each of `groupSize` threads
 * (1 under the CPU schedule), and gives the same answer for every number.
 *
 * The body holds control statements other than `check`, with `load`, `store` and the device statements.
 * Values are bool or of 32 or 64 bits. Narrower types remain only in global buffers: loading i8 or i16
 * gives an i32, loading u8, u16 or bool gives a u32, and storing keeps the low bits. Local buffers have
 * 32- or 64-bit elements. A vector has `Target.lanes` lanes whatever its type. The test of a `select` and
 * the count of a shift may be scalars beside vectors. `legalise` lists the operations that remain.
 */
export interface Kernel {
  /** An identifier in every target language, unique in its plan. */
  readonly name: string;
  /** Of 32 or 64 bits: a narrower argument is passed as the i32 or u32 of its value, a bool as 0 or 1. */
  readonly scalars: readonly Var[];
  /** The global buffers. One that is written shares its memory with no other. */
  readonly buffers: readonly KernelBuffer[];
  readonly groupSize: number;
  readonly body: Block;
  /**
   * Set if it has a loop that may never end. Such a loop stops once the status, its last buffer, shows a failure.
   * If the kernel is `repeatable`, running it again after that gives the right result.
   */
  readonly endless?: "repeatable" | "once";
}

/** Added to the number of groups that an endless kernel is told, by a thread that would rather give up than wait long. */
export const IMPATIENT = 2 ** 30;
