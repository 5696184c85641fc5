// The modules that a device needs besides its kernels.

import { list, type Code } from "./binary.js";
import { getLocal, i32 } from "./frame.js";
import { ARGUMENTS, SLOT_BYTES } from "./layout.js";
import { memarg } from "./memory.js";
import { assemble } from "./module.js";
import { ACCESS, CONTROL, forType, I32, MEMORY_COPY, RELAXED, SPLAT } from "./opcodes.js";
import { scalarOp } from "./scalar.js";

export const COPY_PIECE_BYTES = 1 << 20;

/** Exports `copy`, whose arguments are two addresses, to and from, and a length. Each group copies one piece. */
export function copyModule(shared: boolean): Uint8Array<ArrayBuffer> {
  const argument = (slot: number): Code => [i32(0), ACCESS.u32.load, memarg(ARGUMENTS + slot * SLOT_BYTES)];
  const start = scalarOp("mul", "u32", "u32", [getLocal(0), i32(COPY_PIECE_BYTES)]);
  const length = scalarOp("min", "u32", "u32", [[argument(2), start, I32.sub], i32(COPY_PIECE_BYTES)]);
  const [to, from] = [0, 1].map((slot) => [argument(slot), start, I32.add]);
  return assemble([{ name: "copy", code: [list([]), to, from, length, MEMORY_COPY, CONTROL.end] }], shared);
}

/** Valid only on an engine that has SIMD, or with `relaxed`, relaxed SIMD. */
export function simdProbe(relaxed: boolean): Uint8Array<ArrayBuffer> {
  const vector = [i32(0), forType(SPLAT, "i32")];
  const value = relaxed ? [vector, vector, vector, RELAXED.madd32] : vector;
  return assemble([{ name: "probe", code: [list([]), value, CONTROL.drop, CONTROL.end] }], false);
}
