// Fits a kernel's buffers into a device's bindings. Where there are too many, some lie end to end in one
// binding, and the word at which each starts is one more scalar parameter.

import { DeviceError } from "../../../errors.js";
import { Builder } from "../../../ir/builder.js";
import { newBuffer, newVar, type Atom, type Buffer, type Stmt, type Var } from "../../../ir/nodes.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { walk } from "../../../ir/walk.js";
import type { Kernel } from "../kernel.js";

export interface Binding {
  /** Indices into the kernel's buffers. If there are several, each has an offset among the scalars. */
  readonly members: readonly number[];
  readonly written: boolean;
  /** Whether it must hold i32s, for an atomic that compares them. */
  readonly signed: boolean;
}

/**
 * Keeps the fullest binding as small as it can be, since a binding's size is limited too, and then shares
 * as little as it can. The answer is the same before and after the other rewrites of this folder.
 */
export function assignBindings(kernel: Kernel, limit: number): Binding[] {
  const compared = new Set<Buffer>();
  walk(kernel.body.stmts, (stmt) => {
    if (stmt.kind === "atomic" && (stmt.op === "min" || stmt.op === "max")) compared.add(stmt.buffers[0]);
  });
  const alone = kernel.buffers.map(({ buffer, written }, k): Binding => {
    return { members: [k], written, signed: buffer.type === "i32" && compared.has(buffer) };
  });
  if (alone.length <= limit) return alone;
  const kinds = [
    alone.filter(({ written }) => !written),
    alone.filter(({ written, signed }) => written && !signed),
    alone.filter(({ written, signed }) => written && signed),
  ];
  for (let most = 2; most <= alone.length; most++) {
    const merged = merge(kinds, most, alone.length - limit);
    if (merged.length <= limit) return merged;
  }
  throw new DeviceError(
    `Kernel ${kernel.name} does not fit the device's maxStorageBuffersPerShaderStage of ${limit}.`,
  );
}

/** Joins runs of up to `most` bindings of one kind until `surplus` of them are gone. */
function merge(kinds: readonly (readonly Binding[])[], most: number, surplus: number): Binding[] {
  const merged: Binding[] = [];
  for (const kind of kinds) {
    for (let start = 0; start < kind.length;) {
      const run = kind.slice(start, start + Math.min(most, surplus + 1));
      merged.push({ ...run[0], members: run.flatMap(({ members }) => members) });
      surplus -= run.length - 1;
      start += run.length;
    }
  }
  return merged;
}

interface Home {
  readonly buffer: Buffer;
  readonly start?: Var;
}

/** Takes 32-bit buffers. Those of f32 that atomics touch become u32, the only way to declare them. */
export function shareBindings(kernel: Kernel, limit: number): Kernel {
  const homes = new Map<Buffer, Home>();
  walk(kernel.body.stmts, ({ kind, buffers: [buffer] }) => {
    if (kind !== "atomic" || buffer.type !== "f32") return;
    homes.set(buffer, { buffer: newBuffer("u32", buffer.space, buffer.size) });
  });
  const scalars = [...kernel.scalars];
  const buffers = assignBindings(kernel, limit).map(({ members, written, signed }) => {
    const held = members.map((k) => kernel.buffers[k].buffer);
    if (held.length === 1) return { buffer: homes.get(held[0])?.buffer ?? held[0], written };
    const buffer = newBuffer(signed ? "i32" : "u32");
    for (const member of held) {
      const start = newVar("i32");
      scalars.push(start);
      homes.set(member, { buffer, start });
    }
    return { buffer, written };
  });
  if (homes.size === 0) return kernel;
  return { ...kernel, scalars, buffers, body: new Mover(homes).block(kernel.body) };
}

/** Sends each load, store and atomic to its buffer's new home. */
class Mover extends Rewriter {
  constructor(private readonly homes: ReadonlyMap<Buffer, Home>) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const home = this.homes.get(stmt.buffers[0]);
    if (!home) return super.stmt(stmt);
    const { b } = this;
    const { buffer, start } = home;
    const [index, ...values] = this.atoms(stmt.args);
    const args = [start ? b.op("add", start, index) : index, ...values.map((x) => b.bitcast(buffer.type, x))];
    const out = stmt.out.map((v, k) => newVar(k === 0 ? buffer.type : v.type));
    return b.emit({ ...stmt, args, out, buffers: [buffer] }).map((x, k) => b.bitcast(stmt.out[k].type, x));
  }
}
