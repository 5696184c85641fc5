// The C for loads, stores and atomics.

import { bug } from "../../../errors.js";
import type { Buffer, StmtOf } from "../../../ir/nodes.js";
import { BYTES, isSigned } from "../../../ir/scalars.js";
import { elementName } from "./types.js";

/** A buffer's name, moved on by a scalar index and by an offset. */
function pointer(name: string, offset: number, index?: string): string {
  // An index in bounds is not negative, and an unsigned one widens for free.
  if (offset === 0) return index ? `${name} + (u32)${index}` : name;
  return `${name} + (${index ? `(ptrdiff_t)${index} + ` : ""}${offset})`;
}

function element({ space }: Buffer, name: string, index: string, offset: number): string {
  if (space === "register") return name;
  return offset === 0 ? `${name}[(u32)${index}]` : `${name}[(ptrdiff_t)${index} + ${offset}]`;
}

export function load(
  { buffers: [buffer], args, out: [to], offset }: StmtOf<"load">,
  [index]: readonly string[],
  name: string,
): string {
  const type = elementName(buffer.type);
  if (to.lanes === 1) return element(buffer, name, index, offset);
  return args[0].lanes > 1
    ? `gather_${type}(${pointer(name, offset)}, ${index})`
    : `load_${type}(${pointer(name, offset, index)})`;
}

/** A vector as the stores of its buffer take it, which for narrow elements is by their own sign. */
function stored({ type }: Buffer, value: string): string {
  return BYTES[type] < 4 ? `(${isSigned(type) ? "i32v" : "u32v"})${value}` : value;
}

/** Threads may store to the same place in a buffer that is `contested`. */
export function store(
  stmt: StmtOf<"store">,
  [index, value, mask]: readonly string[],
  name: string,
  contested: boolean,
): string {
  const {
    buffers: [buffer],
    args: [at, { lanes }],
    offset,
  } = stmt;
  const type = elementName(buffer.type);
  if (at.lanes > 1)
    return `scatter_${type}(${pointer(name, offset)}, ${index}, ${stored(buffer, value)}, ${mask ? `bits_of(${mask})` : -1})`;
  if (lanes > 1)
    return `store_${contested ? "racing_" : ""}${type}${contested ? "v" : ""}(${pointer(name, offset, index)}, ${stored(buffer, value)})`;
  const narrowed = BYTES[buffer.type] < 4 ? `(${type})${value}` : value;
  return contested
    ? `store_racing_${type}(${pointer(name, offset, index)}, ${narrowed})`
    : `${element(buffer, name, index, offset)} = ${narrowed}`;
}

export function storePacked(
  { buffers: [buffer] }: StmtOf<"storePacked">,
  [index, mask, value]: readonly string[],
  name: string,
): string {
  return `pack_${elementName(buffer.type)}(${pointer(name, 0, index)}, ${stored(buffer, value)}, bits_of(${mask}))`;
}

/** The CPU schedule needs atomics only for the status. */
export function atomic({ op }: StmtOf<"atomic">, [index, value]: readonly string[], name: string): string {
  const place = pointer(name, 0, index);
  if (op === "load" || op === "poll") return `__atomic_load_n(${place}, __ATOMIC_RELAXED)`;
  return op === "exchange"
    ? `__atomic_exchange_n(${place}, ${value}, __ATOMIC_RELAXED)`
    : bug(`an atomic ${op} in C`);
}
