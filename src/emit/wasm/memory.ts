// Loads, stores and atomics.

import type { Atom, Buffer, StmtOf } from "../../ir/nodes.js";
import { BYTES, isSigned } from "../../ir/scalars.js";
import { unsigned, type Code } from "./binary.js";
import { getLocal, i32, isWide, lanesPerPart, partsOf, setLocal, teeLocal, type Frame } from "./frame.js";
import type { View } from "./invariants.js";
import { bitmask, bytesOfLanes, fromLanes, range } from "./lanes.js";
import { LANES, PACK_TABLE } from "./layout.js";
import { ACCESS, ATOMIC, CONTROL, forType, I32, V128, VALUE_TYPE, VECTOR_TYPE } from "./opcodes.js";
import { scalarOp } from "./scalar.js";

/** Code that pushes an address, and the constant that the instruction adds to it. */
interface Place {
  readonly address: Code;
  readonly bytes: number;
}

/** A `load` that may also put one element in every lane. */
export type Load = StmtOf<"load"> & { readonly broadcast?: boolean };

/** The immediate of a memory instruction. The alignment is a power of two, and matters only to atomics. */
export const memarg = (bytes: number, alignment: number = 0): Code => [alignment, unsigned(bytes >>> 0)];

/** What `PACK_TABLE` holds. */
export function packTable(): Code {
  return range(2 ** LANES).map((mask) => {
    const chosen = range(LANES).filter((lane) => mask & (1 << lane));
    const pick = range(LANES).map((k) => chosen[k] ?? 0);
    return bytesOfLanes(pick, 4);
  });
}

function placeOf(frame: Frame, buffer: Buffer, index: Atom, offset: number, lane: number = 0): Place {
  const [base, size] = [getLocal(frame.buffer(buffer)), BYTES[buffer.type]];
  const scaled =
    index.kind === "var" ? [frame.lane(index, lane), i32(Math.log2(size)), I32.shl, I32.add] : [];
  const bytes = (offset + (index.kind === "const" ? Number(index.value) : 0)) * size;
  // The constant of an instruction is unsigned, and adding it does not wrap.
  if (bytes < 0) return { address: [base, scaled, i32(bytes), I32.add], bytes: 0 };
  return { address: [base, scaled], bytes };
}

export function openView(frame: Frame, { buffer, whole, start }: View): Code {
  return [placeOf(frame, whole, start, 0).address, setLocal(frame.defineBuffer(buffer))];
}

const loadFrom = (place: Place, instruction: Code): Code => [place.address, instruction, memarg(place.bytes)];

function storeTo(place: Place, value: Code, instruction: Code): Code {
  return [place.address, value, instruction, memarg(place.bytes)];
}

const partOf = ({ address, bytes }: Place, part: number): Place => ({ address, bytes: bytes + 16 * part });

/** Pushes the result. */
export function load(frame: Frame, { buffers: [buffer], args: [index], out, offset, broadcast }: Load): Code {
  if (buffer.space === "register") return getLocal(frame.buffer(buffer));
  const placeAt = (lane: number): Place => placeOf(frame, buffer, index, offset, lane);
  if (out[0].lanes === 1) return loadFrom(placeAt(0), ACCESS[buffer.type].load);
  if (index.lanes > 1) return gather(buffer, placeAt);
  if (!broadcast) return loadRun(buffer, placeAt(0));
  const instruction = isWide(buffer.type) ? V128.load64Splat : V128.load32Splat;
  return partsOf(buffer.type).map(() => loadFrom(placeAt(0), instruction));
}

function loadRun({ type }: Buffer, place: Place): Code {
  if (BYTES[type] >= 4) return partsOf(type).map((part) => loadFrom(partOf(place, part), V128.load));
  if (BYTES[type] === 2) return loadFrom(place, isSigned(type) ? V128.load16x4S : V128.load16x4U);
  const extend = isSigned(type)
    ? [V128.extendLow8S, V128.extendLow16S]
    : [V128.extendLow8U, V128.extendLow16U];
  return [loadFrom(place, V128.load32Zero), extend];
}

function gather({ type }: Buffer, placeAt: (lane: number) => Place): Code {
  if (BYTES[type] < 4) return fromLanes("i32", (lane) => loadFrom(placeAt(lane), ACCESS[type].load));
  const [first, next] = isWide(type)
    ? [V128.load64Zero, V128.load64Lane]
    : [V128.load32Zero, V128.load32Lane];
  const size = lanesPerPart(type);
  return partsOf(type).map((part) => {
    let vector = loadFrom(placeAt(part * size), first);
    for (let k = 1; k < size; k++) {
      const { address, bytes } = placeAt(part * size + k);
      vector = [address, vector, next, memarg(bytes), k];
    }
    return vector;
  });
}

export function store(frame: Frame, { buffers: [buffer], args, offset }: StmtOf<"store">): Code {
  const [index, value, mask] = args;
  if (buffer.space === "register") return [frame.get(value), setLocal(frame.buffer(buffer))];
  if (index.lanes === 1 && value.lanes > 1) {
    return storeRun(buffer, placeOf(frame, buffer, index, offset), (part) => frame.get(value, part));
  }
  return range(index.lanes).map((lane) => {
    const place = placeOf(frame, buffer, index, offset, lane);
    const code = storeTo(place, frame.lane(value, lane), ACCESS[buffer.type].store);
    return mask ? [bitmask(frame, mask), i32(1 << lane), I32.and, CONTROL.if, code, CONTROL.end] : code;
  });
}

function storeRun({ type }: Buffer, place: Place, partAt: (part: number) => Code): Code {
  const size = BYTES[type];
  if (size >= 4) return partsOf(type).map((part) => storeTo(partOf(place, part), partAt(part), V128.store));
  const lowBytes = range(16).map((byte) => 4 * (Math.floor(byte / size) % LANES) + (byte % size));
  const narrowed = [partAt(0), partAt(0), V128.shuffle, lowBytes];
  const lane = 0;
  return [storeTo(place, narrowed, size === 1 ? V128.store32Lane : V128.store64Lane), lane];
}

export function storePacked(frame: Frame, { buffers: [buffer], args }: StmtOf<"storePacked">): Code {
  const [index, mask, value] = args;
  const [place, bits] = [placeOf(frame, buffer, index, 0), bitmask(frame, mask)];
  if (isWide(buffer.type)) {
    // Every lane is stored after the chosen lanes before it, so an unchosen one is overwritten by the next.
    return range(LANES).map((lane) => {
      const skipped = [bits, i32((1 << lane) - 1), I32.and, I32.popcnt, i32(3), I32.shl];
      const address = [place.address, skipped, I32.add];
      return storeTo({ ...place, address }, frame.lane(value, lane), ACCESS[buffer.type].store);
    });
  }
  const swizzle = loadFrom({ address: [bits, i32(4), I32.shl], bytes: PACK_TABLE }, V128.load);
  const packed = frame.temporary(VECTOR_TYPE);
  return [
    frame.get(value),
    swizzle,
    V128.swizzle,
    setLocal(packed),
    storeRun(buffer, place, () => getLocal(packed)),
  ];
}

/** Pushes the results. */
export function atomic(frame: Frame, { op, buffers: [buffer], args }: StmtOf<"atomic">): Code {
  const { address, bytes } = placeOf(frame, buffer, args[0], 0);
  const operands = args.slice(1).map((arg) => frame.get(arg));
  const perform = (instruction: Code, values: Code): Code => [address, values, instruction, memarg(bytes, 2)];
  if (op === "poll") return perform(ATOMIC.load, []);
  if (op !== "min" && op !== "max" && op !== "compareExchange") return perform(ATOMIC[op], operands);

  const old = frame.temporary(forType(VALUE_TYPE, "i32"));
  if (op === "compareExchange") {
    return [perform(ATOMIC[op], operands), teeLocal(old), getLocal(old), operands[0], I32.eq];
  }
  const extreme = scalarOp(op, buffer.type, buffer.type, [getLocal(old), operands[0]]);
  return [
    [CONTROL.loop, perform(ATOMIC.load, []), teeLocal(old)],
    [perform(ATOMIC.compareExchange, [getLocal(old), extreme]), I32.ne, CONTROL.brIf, 0, CONTROL.end],
    getLocal(old),
  ];
}
