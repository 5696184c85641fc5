// The OpenCL C for loads, stores and atomics.

import type { AtomicOp, Buffer, StmtOf } from "../../../ir/nodes.js";
import type { Shape } from "../dialect.js";
import { convert } from "./expressions.js";
import type { Helpers } from "./helpers.js";
import { elementName, elementType } from "./types.js";

/** The text of a statement's buffer, and of its arguments. */
export interface Access {
  readonly name: string;
  readonly operands: readonly string[];
  readonly helpers: Helpers;
}

const ATOMICS: Readonly<Record<Exclude<AtomicOp, "poll">, string>> = {
  load: "atomic_or",
  add: "atomic_add",
  min: "atomic_min",
  max: "atomic_max",
  and: "atomic_and",
  or: "atomic_or",
  xor: "atomic_xor",
  exchange: "atomic_xchg",
  compareExchange: "atomic_cmpxchg",
};

const spaceOf = (buffer: Buffer): string => `__${buffer.space}`;
const inMemory = (buffer: Buffer, lanes: number): Shape => ({ type: elementType(buffer.type), lanes });
const moved = (pointer: string, offset: number): string =>
  offset === 0 ? pointer : `${pointer} ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}`;

function element(buffer: Buffer, { name, operands: [index] }: Access, offset: number): string {
  if (buffer.space === "register") return name;
  // An index in bounds is not negative, and an unsigned one widens for free.
  return offset === 0 ? `${name}[(uint)${index}]` : `(${name} + ${index})[${offset}]`;
}

export function load({ buffers: [buffer], args, out: [to], offset }: StmtOf<"load">, access: Access): string {
  const { name, operands, helpers } = access;
  const kind = [buffer.type, to.lanes, spaceOf(buffer)] as const;
  const widened = (text: string): string => convert(text, inMemory(buffer, to.lanes), to);
  if (to.lanes === 1) return element(buffer, access, offset);
  if (args[0].lanes > 1) return widened(`${helpers.gather(...kind)}(${moved(name, offset)}, ${operands[0]})`);
  return widened(`${helpers.load(...kind)}(${moved(`${name} + ${operands[0]}`, offset)})`);
}

export function store({ buffers: [buffer], args, offset }: StmtOf<"store">, access: Access): string {
  const { name, operands, helpers } = access;
  const { lanes } = args[1];
  const kind = [buffer.type, lanes, spaceOf(buffer)] as const;
  const value = convert(operands[1], args[1], inMemory(buffer, lanes));
  if (lanes === 1) return `${element(buffer, access, offset)} = ${value}`;
  if (args[0].lanes === 1)
    return `${helpers.store(...kind)}(${moved(`${name} + ${operands[0]}`, offset)}, ${value})`;
  const chosen = args.length > 2 ? `${helpers.bits(lanes)}(${operands[2]})` : "0xffff";
  return `${helpers.scatter(...kind)}(${moved(name, offset)}, ${operands[0]}, ${value}, ${chosen})`;
}

export function storePacked({ buffers: [buffer], args }: StmtOf<"storePacked">, access: Access): string {
  const { name, operands, helpers } = access;
  const { lanes } = args[2];
  const value = convert(operands[2], args[2], inMemory(buffer, lanes));
  const chosen = `${helpers.bits(lanes)}(${operands[1]})`;
  return `${helpers.pack(buffer.type, lanes, spaceOf(buffer))}(${name} + ${operands[0]}, ${value}, ${chosen})`;
}

/** Gives the old value. */
export function atomic({ op, buffers: [buffer], out: [old] }: StmtOf<"atomic">, access: Access): string {
  const [index, ...operands] = access.operands;
  const pointer = `(volatile ${spaceOf(buffer)} ${elementName(old.type)} *)${access.name} + ${index}`;
  if (op === "poll") return `*(${pointer})`;
  const values = op === "load" ? [old.type === "u32" ? "0u" : "0"] : operands;
  return `${ATOMICS[op]}(${pointer}, ${values.join(", ")})`;
}
