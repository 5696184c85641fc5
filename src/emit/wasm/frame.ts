// Where the values of one function live. A scalar takes one local, and a bool is 0 or 1. A vector is held
// in *parts*: one v128 for a 32-bit type or a mask, two for a 64-bit type.

import { bug, DeviceError } from "../../errors.js";
import type { Atom, Buffer, ValueType, Var } from "../../ir/nodes.js";
import { BYTES, isFloat, type ScalarName, type ScalarValue } from "../../ir/scalars.js";
import { list, signed, signed32, unsigned, type Code } from "./binary.js";
import { PARAMETERS, type Features } from "./layout.js";
import {
  CONST,
  CONTROL,
  EXTRACT_LANE,
  forType,
  I32,
  LOCAL,
  V128,
  VALUE_TYPE,
  VECTOR_TYPE,
} from "./opcodes.js";

/** The limit that all engines share. */
const MAX_LOCALS = 50_000;
const MAX_HOISTED = 512;
const [ONE_PART, TWO_PARTS] = [[0], [0, 1]];

export const isWide = (type: ScalarName): boolean => BYTES[type] === 8;
export const lanesPerPart = (type: ScalarName): number => (isWide(type) ? 2 : 4);
export const partsOf = (type: ScalarName): readonly number[] => (isWide(type) ? TWO_PARTS : ONE_PART);

export const getLocal = (local: number): Code => [LOCAL.get, unsigned(local)];
export const setLocal = (local: number): Code => [LOCAL.set, unsigned(local)];
export const teeLocal = (local: number): Code => [LOCAL.tee, unsigned(local)];

const scratch = new DataView(new ArrayBuffer(8));

/** The bytes of one lane. */
function bytesOf(type: ScalarName, value: ScalarValue): number[] {
  if (type === "f32") scratch.setFloat32(0, Number(value), true);
  else if (type === "f64") scratch.setFloat64(0, Number(value), true);
  else if (isWide(type)) scratch.setBigInt64(0, BigInt(value), true);
  else scratch.setInt32(0, type === "bool" ? -Number(value) : Number(value), true);
  const bytes: number[] = [];
  for (let k = 0; k < (isWide(type) ? 8 : 4); k++) bytes.push(scratch.getUint8(k));
  return bytes;
}

export function scalarConstant(type: ScalarName, value: ScalarValue): Code {
  const opcode = forType(CONST, type);
  if (isFloat(type)) return [opcode, bytesOf(type, value)];
  return [opcode, isWide(type) ? signed(BigInt.asIntN(64, BigInt(value))) : signed32(Number(value) | 0)];
}

export const i32 = (value: number): Code => scalarConstant("i32", value);

/** The locals of a function. Each is used again once its value is dead. */
export class Frame {
  /** How many loops are around the code being written. */
  loopDepth: number = 0;

  private readonly types: number[] = [];
  private readonly unused: Map<number, number[]> = new Map();
  private readonly homes: Map<Var, readonly number[]> = new Map();
  private readonly buffers: Map<Buffer, number> = new Map();
  private readonly hoisted: Map<string, number> = new Map();
  private readonly constants: Code[] = [];
  private readonly temporaries: number[] = [];

  constructor(readonly features: Features) {}

  declarations(): Code {
    return list(this.types.map((type) => [1, type]));
  }

  /** Runs before the body. */
  prologue(): Code {
    return [this.constants, this.pinLocals([...this.hoisted.values()])];
  }

  /** Makes the engine compute the variables here, and not at their uses. */
  pin(variables: readonly Atom[]): Code {
    return this.pinLocals(variables.flatMap((variable) => this.home(variable as Var)));
  }

  define(variable: Var): void {
    const locals =
      variable.lanes === 1
        ? [this.take(forType(VALUE_TYPE, variable.type))]
        : partsOf(variable.type).map(() => this.take(VECTOR_TYPE));
    this.homes.set(variable, locals);
  }

  /** Makes `variable` another name for the locals of `owner`. */
  alias(variable: Var, owner: Var): void {
    this.homes.set(variable, this.home(owner));
  }

  release(variable: Var): void {
    for (const local of this.home(variable)) this.giveBack(local);
    this.homes.delete(variable);
  }

  /** A local that lasts until `releaseTemporaries`. */
  temporary(valueType: number): number {
    const local = this.take(valueType);
    this.temporaries.push(local);
    return local;
  }

  releaseTemporaries(): void {
    while (this.temporaries.length > 0) this.giveBack(this.temporaries.pop() as number);
  }

  /** The local with a global buffer's address, or with a register's value. */
  buffer(buffer: Buffer): number {
    let local = this.buffers.get(buffer);
    if (local === undefined) {
      local = this.declare(forType(VALUE_TYPE, buffer.space === "register" ? buffer.type : "i32"));
      this.buffers.set(buffer, local);
    }
    return local;
  }

  /** A local for an address that lasts until `releaseBuffer`. */
  defineBuffer(buffer: Buffer): number {
    const local = this.take(forType(VALUE_TYPE, "i32"));
    this.buffers.set(buffer, local);
    return local;
  }

  releaseBuffer(buffer: Buffer): void {
    this.giveBack(this.buffer(buffer));
    this.buffers.delete(buffer);
  }

  /** Pushes a scalar, or one part of a vector. */
  get(atom: Atom, part: number = 0): Code {
    if (atom.kind === "var") return getLocal(this.home(atom)[part]);
    return atom.lanes === 1 ? scalarConstant(atom.type, atom.value) : this.splat(atom.type, atom.value);
  }

  /** Pushes every part. */
  getAll(atom: Atom): Code {
    return partsHeld(atom).map((part) => this.get(atom, part));
  }

  /** Pops every part. */
  set(variable: Var): Code {
    const home = this.home(variable);
    return home.length === 1 ? setLocal(home[0]) : [setLocal(home[1]), setLocal(home[0])];
  }

  /** Assigns all at once, so the values may be the variables in another order. */
  move(variables: readonly Var[], values: readonly Atom[]): Code {
    return [values.map((value) => this.getAll(value)), variables.map((v) => this.set(v)).reverse()];
  }

  /** Pushes one lane as a scalar. A scalar stands for itself in every lane. */
  lane(atom: Atom, lane: number): Code {
    if (atom.kind === "const") return scalarConstant(atom.type, atom.value);
    if (atom.lanes === 1) return this.get(atom);
    const size = lanesPerPart(atom.type);
    const value = [this.get(atom, Math.floor(lane / size)), forType(EXTRACT_LANE, atom.type), lane % size];
    return atom.type === "bool" ? [value, i32(1), I32.and] : value;
  }

  /** Pushes a v128 full of `value`. Engines build one in several steps, so loops get theirs ready-made. */
  splat(type: ScalarName, value: ScalarValue): Code {
    const lane = bytesOf(type, value);
    const code = [V128.const, isWide(type) ? [lane, lane] : [lane, lane, lane, lane]];
    const key = String.fromCharCode(...lane);
    let local = this.hoisted.get(key);
    if (local === undefined) {
      const isZero = lane.every((byte) => byte === 0);
      if (isZero || this.loopDepth === 0 || this.hoisted.size === MAX_HOISTED) return code;
      local = this.declare(VECTOR_TYPE);
      this.hoisted.set(key, local);
      this.constants.push([code, setLocal(local)]);
    }
    return getLocal(local);
  }

  /** A branch that is never taken changes the locals, and values cannot move past the join after it. */
  private pinLocals(locals: readonly number[]): Code {
    if (locals.length === 0) return [];
    const cleared = locals.map((local) => [zeroOf(this.types[local - PARAMETERS.length]), setLocal(local)]);
    return [getLocal(PARAMETERS.indexOf("groupCount")), I32.eqz, CONTROL.if, cleared, CONTROL.end];
  }

  private home(variable: Var): readonly number[] {
    return this.homes.get(variable) ?? bug("a kernel uses a variable outside its scope");
  }

  private take(valueType: number): number {
    return this.unused.get(valueType)?.pop() ?? this.declare(valueType);
  }

  private giveBack(local: number): void {
    const valueType = this.types[local - PARAMETERS.length];
    const unused = this.unused.get(valueType);
    if (unused) unused.push(local);
    else this.unused.set(valueType, [local]);
  }

  private declare(valueType: number): number {
    const local = PARAMETERS.length + this.types.length;
    if (local >= MAX_LOCALS) {
      throw new DeviceError(
        `A kernel needs over ${MAX_LOCALS} values at once, more than WebAssembly allows.`,
      );
    }
    this.types.push(valueType);
    return local;
  }
}

function zeroOf(valueType: number): Code {
  const type = (["i32", "i64", "f32", "f64"] as const).find(
    (name) => forType(VALUE_TYPE, name) === valueType,
  );
  return type ? scalarConstant(type, 0) : [V128.const, new Uint8Array(16)];
}

function partsHeld(value: ValueType): readonly number[] {
  return value.lanes === 1 ? ONE_PART : partsOf(value.type);
}
