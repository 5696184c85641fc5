// What differs among the languages of the C family. kernel.ts prints the rest: names, blocks and control flow.

import type { Kernel } from "../../compiler/kernel/kernel.js";
import type { Const, StmtOf } from "../../ir/nodes.js";
import type { ScalarName } from "../../ir/scalars.js";

export interface Shape {
  readonly type: ScalarName;
  readonly lanes: number;
}

/** A statement that holds no block, and that control passes straight through. */
export type Simple = StmtOf<"prim" | "lanes" | "builtin" | "load" | "store" | "storePacked" | "atomic">;

export interface Dialect {
  typeName(shape: Shape): string;
  /** Of an element in memory. */
  elementName(type: ScalarName): string;
  literal(constant: Const): string;
  /** The function for a kernel, given the names of its buffers and scalars and the lines of its body. */
  define(kernel: Kernel, names: readonly string[], body: readonly string[]): string;
  /** The value that a statement gives, or else the call or assignment that it is. `buffer` names its buffer. */
  expression(stmt: Simple, operands: readonly string[], buffer: string): string;
  /** Absent where groups have one thread. */
  readonly groups?: { readonly localMemory: string; readonly barrier: string };
}
