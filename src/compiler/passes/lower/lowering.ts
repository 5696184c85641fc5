// What the parts of the lowering share: a rewriter in which each array stands for its place in memory.

import { newVar, type Atom, type Buffer } from "../../../ir/nodes.js";
import { Simplifier } from "../../simplify/simplifier.js";
import { Tidier } from "../../simplify/tidier.js";
import type { Target } from "../../target.js";
import type { Layout } from "./layout.js";

/** Where an inner `par` is to build its rows, so that they need no copying. */
export interface Destination {
  readonly data: Buffer;
  /** The position of the first element, given how many there are. */
  start(length: Atom): Atom;
}

export class Lowering extends Tidier {
  /** By the old array that is to be built there. */
  readonly destinations: Map<Atom, Destination> = new Map();
  /** The targets of scatters, whose contents may depend on timing. */
  readonly contested: Set<Buffer> = new Set();
  private readonly arrays: Map<Atom, Layout> = new Map();

  constructor(
    readonly target: Target,
    readonly workers: Atom,
  ) {
    super(new Simplifier());
  }

  /** A variable that is never emitted, to stand for the array while it is passed around. */
  token(array: Layout): Atom {
    const token = newVar(array.data.type, array.levels.length + 1);
    this.arrays.set(token, array);
    return token;
  }

  layoutOf(token: Atom): Layout {
    return this.arrays.get(token) as Layout;
  }

  /** A placeholder stands for no array. */
  isPlaceholder(token: Atom): boolean {
    return token.rank > 0 && !this.arrays.has(token);
  }
}
