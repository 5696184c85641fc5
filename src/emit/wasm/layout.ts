// What generated code expects of its memory and its caller.
//
// A module imports `env.memory`, and exports each kernel by name as a function that runs one group.
// The arguments of the launch lie in memory: the scalars, then the address of each buffer.

/** Runs one group of the launch whose arguments are in memory. */
export type GroupFunction = (groupId: number, groupCount: number) => void;

export const PARAMETERS: readonly string[] = ["groupId", "groupCount"];

/** What differs between engines. */
export interface Features {
  /** Whether the memory is shared between threads. */
  readonly shared: boolean;
  readonly relaxedSimd: boolean;
}

export const LANES = 4;
export const PAGE_BYTES = 65536;
/** One page short of 4 GiB, so that every address and length fits in 32 bits. */
export const MAX_PAGES = 65535;

/** For each of the 16 masks, the byte swizzle that packs the chosen lanes. Each module writes it. */
export const PACK_TABLE = 0;
/** The first argument. Each takes a slot, and is little-endian. */
export const ARGUMENTS = 256;
export const SLOT_BYTES = 8;
/** Buffers lie from here on. There is room for more arguments than a function may have locals. */
export const HEAP_START = 8 * PAGE_BYTES;
