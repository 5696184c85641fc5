// Removes 64-bit integers: each value and parameter becomes two u32s, low word first, and each element of
// a buffer becomes two neighbouring words. The 32-bit operations that WGSL lacks are expanded on the way.

import { bug } from "../../../errors.js";
import { Builder } from "../../../ir/builder.js";
import {
  newBuffer,
  newVar,
  type Atom,
  type Block,
  type Buffer,
  type Stmt,
  type Var,
} from "../../../ir/nodes.js";
import { isBigInt } from "../../../ir/scalars.js";
import type { Kernel } from "../kernel.js";
import { operate, type Parts } from "./operations.js";
import { pairOf } from "./pair.js";

export function splitWideIntegers(kernel: Kernel): Kernel {
  const splitter = new Splitter();
  const scalars = splitter.declare(kernel.scalars);
  const buffers = kernel.buffers.map(({ buffer, written }) => ({
    buffer: isBigInt(buffer.type) ? splitter.words(buffer)[0] : buffer,
    written,
  }));
  return { ...kernel, scalars, buffers, body: splitter.block(kernel.body) };
}

class Splitter {
  private readonly b = new Builder();
  private readonly values = new Map<Var, Parts>();
  private readonly buffers = new Map<Buffer, readonly Buffer[]>();

  /** Binds each variable to fresh parts, and gives them all. */
  declare(vars: readonly Var[]): Var[] {
    return vars.flatMap((v) => {
      const parts = isBigInt(v.type) ? [newVar("u32"), newVar("u32")] : [newVar(v.type)];
      this.values.set(v, parts);
      return parts;
    });
  }

  /** What stands for a 64-bit buffer: two registers, or one buffer of twice the length. */
  words(buffer: Buffer): readonly Buffer[] {
    const { space, size } = buffer;
    const words =
      this.buffers.get(buffer) ??
      (space === "register"
        ? [newBuffer("u32", space), newBuffer("u32", space)]
        : [newBuffer("u32", space, 2 * size)]);
    this.buffers.set(buffer, words);
    return words;
  }

  block(block: Block): Block {
    return this.b.block(this.declare(block.params), () => {
      for (const stmt of block.stmts) this.stmt(stmt);
      return block.results.flatMap((atom) => this.parts(atom));
    });
  }

  private parts(atom: Atom): Parts {
    if (atom.kind === "var") return this.values.get(atom) ?? bug("a kernel uses an unbound variable");
    return isBigInt(atom.type) ? pairOf(BigInt(atom.value)) : [atom];
  }

  private stmt(stmt: Stmt): void {
    const { b } = this;
    const args = stmt.args.map((atom) => this.parts(atom));
    if (stmt.kind === "prim") {
      this.values.set(stmt.out[0], operate(b, stmt, args));
    } else if ((stmt.kind === "load" || stmt.kind === "store") && isBigInt(stmt.buffers[0].type)) {
      const places = this.places(stmt.buffers[0], args[0][0], stmt.offset);
      if (stmt.kind === "store") {
        places.forEach(({ buffer, index, offset }, k) => b.store(buffer, index, args[1][k], offset));
      } else {
        const loaded = places.map(({ buffer, index, offset }) => b.load(buffer, index, 1, offset));
        this.values.set(stmt.out[0], loaded);
      }
    } else {
      const blocks = stmt.blocks.map((block) => this.block(block));
      b.emit({ ...stmt, args: args.flat(), blocks, out: this.declare(stmt.out) });
    }
  }

  /** Where the two words of an element lie. */
  private places(
    wide: Buffer,
    index: Atom,
    offset: number,
  ): { buffer: Buffer; index: Atom; offset: number }[] {
    const words = this.words(wide);
    if (wide.space === "register") return words.map((buffer) => ({ buffer, index, offset }));
    const doubled = this.b.op("mul", index, 2);
    return [0, 1].map((half) => ({ buffer: words[0], index: doubled, offset: 2 * offset + half }));
  }
}
