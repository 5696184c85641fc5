// Removes buffers of 8- and 16-bit elements and of bools: each becomes a buffer of u32 with the same bytes.
// Stores are atomic, because the rest of a word belongs to other threads.

import { Builder } from "../../../ir/builder.js";
import { newBuffer, type Atom, type Buffer, type Stmt } from "../../../ir/nodes.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { BYTES, isSigned, type ScalarName } from "../../../ir/scalars.js";
import type { Kernel } from "../kernel.js";

export function packNarrowBuffers(kernel: Kernel): Kernel {
  const narrow = kernel.buffers.filter(({ buffer }) => BYTES[buffer.type] < 4);
  if (narrow.length === 0) return kernel;
  const words = new Map(narrow.map(({ buffer }) => [buffer, newBuffer("u32")]));
  const buffers = kernel.buffers.map(({ buffer, written }) => ({
    buffer: words.get(buffer) ?? buffer,
    written,
  }));
  return { ...kernel, buffers, body: new Packer(words).block(kernel.body) };
}

/** An element's place: `mask`, moved up by `shift` bits, in word `index` of `words`. */
interface Field {
  readonly type: ScalarName;
  readonly words: Buffer;
  readonly index: Atom;
  readonly shift: Atom;
  readonly mask: number;
}

class Packer extends Rewriter {
  constructor(private readonly words: ReadonlyMap<Buffer, Buffer>) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const words = this.words.get(stmt.buffers[0]);
    if (!words || (stmt.kind !== "load" && stmt.kind !== "store")) return super.stmt(stmt);
    const { b } = this;
    const { type } = stmt.buffers[0];
    const [start, value] = this.atoms(stmt.args);
    const element = stmt.offset === 0 ? start : b.op("add", start, stmt.offset);
    const [bits, perWord] = [8 * BYTES[type], 4 / BYTES[type]];
    const index = b.op("shr", element, Math.log2(perWord));
    const shift = b.bitcast("u32", b.op("mul", b.op("and", element, perWord - 1), bits));
    const field = { type, words, index, shift, mask: 2 ** bits - 1 };
    if (stmt.kind === "load") return [loadField(b, field)];
    storeField(b, field, value);
    return [];
  }
}

function loadField(b: Builder, { type, words, index, shift, mask }: Field): Atom {
  const lowered = b.op("shr", b.load(words, index), shift);
  if (!isSigned(type)) return b.op("and", lowered, mask);
  const spare = Math.clz32(mask);
  return b.op("shr", b.bitcast("i32", b.op("shl", lowered, spare)), spare);
}

function storeField(b: Builder, { type, words, index, shift, mask }: Field, value: Atom): void {
  const others = b.op("not", b.op("shl", mask, shift));
  const placed = b.op("shl", b.op("and", b.convert("u32", value), mask), shift);
  if (type === "bool") {
    b.atomic("and", words, index, others);
    b.atomic("or", words, index, placed);
    return;
  }
  // Clearing and then setting could leave the `or` of two values that a scatter sends to one index.
  b.repeat(b.atomic("load", words, index), ([seen]) => {
    const merged = b.op("or", b.op("and", seen, others), placed);
    const [found, stored] = b.atomic("compareExchange", words, index, seen, merged);
    return [b.op("not", stored), found];
  });
}
