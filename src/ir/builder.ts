// Appends statements to nested blocks, exactly as asked. `Simplifier` is the variant that optimises.

import {
  constant,
  int,
  newVar,
  varLike,
  type Atom,
  type AtomicOp,
  type Block,
  type Buffer,
  type Failure,
  type LaneOp,
  type Par,
  type Stmt,
  type StmtOf,
  type ValueType,
  type Var,
} from "./nodes.js";
import { resultType, type Op } from "./ops.js";
import type { ScalarName, ScalarValue } from "./scalars.js";

/** A bare value takes the type and lanes of the operands beside it, or else is an i32. */
export type Operand = Atom | ScalarValue;

type Parts = "out" | "args" | "blocks" | "buffers";
type Sparse<S> = S extends Stmt ? Omit<S, Parts> & Partial<Pick<S, Parts>> : never;
/** A statement whose empty lists may be left out. */
export type Sketch = Sparse<Stmt>;

/** How a block runs: in a loop over `count` indices, in some other loop, or once if `test` is `holds`. */
export type Entrance =
  | { readonly kind: "indexed"; readonly count: Atom }
  | { readonly kind: "repeated" }
  /** A sink's operator, which is also run away from its `par`. */
  | { readonly kind: "operator" }
  | { readonly kind: "branch"; readonly test: Atom; readonly holds: boolean }
  | { readonly kind: "once" };

const NONE: readonly never[] = [];

export function statement(sketch: Sketch): Stmt {
  return { out: NONE, args: NONE, blocks: NONE, buffers: NONE, ...sketch } as Stmt;
}

export function primitive(op: Op, type: ScalarName, args: readonly Atom[]): StmtOf<"prim"> {
  return {
    kind: "prim",
    op,
    out: [newVar(type, 0, args[op === "select" ? 1 : 0].lanes)],
    args,
    blocks: NONE,
    buffers: NONE,
  };
}

export function atomOf(operand: Operand, like?: ValueType): Atom {
  if (typeof operand === "object") return operand;
  if (like) return constant(like.type, operand, like.lanes);
  return typeof operand === "boolean" ? constant("bool", operand) : int(Number(operand));
}

export class Builder {
  protected readonly open: Stmt[][] = [];

  /** Adds a statement and gives the values of its `out`, which a subclass may replace by equal ones. */
  emit(stmt: Stmt): readonly Atom[] {
    this.open[this.open.length - 1].push(stmt);
    return stmt.out;
  }

  add(sketch: Sketch): readonly Atom[] {
    return this.emit(statement(sketch));
  }

  /** Subclasses learn facts from the entrance. */
  block(params: readonly Var[], body: () => readonly Atom[], _entrance?: Entrance): Block {
    const stmts: Stmt[] = [];
    this.open.push(stmts);
    try {
      return { params, stmts, results: body() };
    } finally {
      this.open.pop();
    }
  }

  op(op: Op, ...operands: Operand[]): Atom {
    const test = op === "select" ? atomOf(operands.shift() as Operand) : undefined;
    const [x, y, z] = operands;
    const typed =
      typeof x === "object" ? x : typeof y === "object" ? y : typeof z === "object" ? z : undefined;
    const like = typed ?? { ...atomOf(x), lanes: test?.lanes ?? 1 };
    const args = test ? [test] : [];
    for (const operand of operands) args.push(atomOf(operand, like));
    return this.prim(op, resultType(op, like.type), args);
  }

  convert(type: ScalarName, x: Atom): Atom {
    return x.type === type ? x : this.prim("convert", type, [x]);
  }

  bitcast(type: ScalarName, x: Atom): Atom {
    return x.type === type ? x : this.prim("bitcast", type, [x]);
  }

  prim(op: Op, type: ScalarName, args: readonly Atom[]): Atom {
    return this.emit(primitive(op, type, args))[0];
  }

  check(test: Atom, failure: Failure, values: readonly Atom[] = []): void {
    this.add({ kind: "check", args: [test, ...values], failure });
  }

  if(test: Atom, yes: () => readonly Atom[], no: () => readonly Atom[]): readonly Atom[] {
    const blocks = [yes, no].map((body, k) => this.block([], body, { kind: "branch", test, holds: k === 0 }));
    return this.add({ kind: "if", out: blocks[0].results.map(varLike), args: [test], blocks });
  }

  when(test: Atom, body: () => void): void {
    this.if(test, withoutResults(body), () => []);
  }

  loop(
    times: Operand,
    start: readonly Atom[],
    step: (index: Var, state: readonly Var[]) => readonly Atom[],
    about: Pick<Stmt, "site" | "limit"> = {},
  ): readonly Atom[] {
    const count = atomOf(times);
    const [index, state] = [newVar("i32"), start.map(varLike)];
    const body = this.block([index, ...state], () => step(index, state), { kind: "indexed", count });
    return this.add({
      kind: "loop",
      out: start.map(varLike),
      args: [count, ...start],
      blocks: [body],
      ...about,
    });
  }

  each(times: Operand, body: (index: Var) => void): void {
    this.loop(times, [], withoutResults(body));
  }

  /** `round` gives whether to go again, then the next state. */
  repeat(start: readonly Atom[], round: (state: readonly Var[]) => readonly Atom[]): readonly Atom[] {
    const state = start.map(varLike);
    const body = this.block(state, () => round(state), { kind: "repeated" });
    return this.add({ kind: "repeat", out: start.map(varLike), args: start, blocks: [body] });
  }

  while(
    start: readonly Atom[],
    test: (state: readonly Var[]) => Atom,
    step: (state: readonly Var[]) => readonly Atom[],
  ): readonly Atom[] {
    return this.repeat(start, (state) => {
      const again = test(state);
      const stay = (): readonly Atom[] => state;
      return [again, ...this.if(again, () => step(state), stay)];
    });
  }

  /** Builds a `par` without adding it. */
  looseParallel(times: Operand, body: (index: Var) => readonly Atom[], site?: string): Par {
    const [count, index] = [atomOf(times), newVar("i32")];
    const block = this.block([index], () => body(index), { kind: "indexed", count });
    return {
      kind: "par",
      out: block.results.map(varLike),
      args: [count],
      blocks: [block],
      buffers: NONE,
      site,
    };
  }

  par(times: Operand, body: (index: Var) => readonly Atom[], site?: string): readonly Atom[] {
    return this.emit(this.looseParallel(times, body, site));
  }

  parEach(times: Operand, body: (index: Var) => void, site?: string): void {
    this.par(times, withoutResults(body), site);
  }

  operator(like: readonly ValueType[], body: (left: Var[], right: Var[]) => readonly Atom[]): Block {
    const [left, right] = [like.map(varLike), like.map(varLike)];
    return this.block([...left, ...right], () => body(left, right), { kind: "operator" });
  }

  index(array: Atom, index: Atom): Atom {
    return this.add({ kind: "index", out: [newVar(array.type, array.rank - 1)], args: [array, index] })[0];
  }

  length(array: Atom): Atom {
    return this.add({ kind: "length", out: [newVar("i32")], args: [array] })[0];
  }

  alloc(buffer: Buffer, count: Operand): Buffer {
    this.add({ kind: "alloc", args: [atomOf(count)], buffers: [buffer] });
    return buffer;
  }

  load(buffer: Buffer, index: Operand, lanes?: number, offset: number = 0): Atom {
    const at = atomOf(index);
    const out = [newVar(buffer.type, 0, lanes ?? at.lanes)];
    return this.add({ kind: "load", out, args: [at], buffers: [buffer], offset })[0];
  }

  store(buffer: Buffer, index: Operand, value: Atom, offset: number = 0): void {
    this.add({ kind: "store", args: [atomOf(index), value], buffers: [buffer], offset });
  }

  lanes(op: LaneOp, type: ScalarName, lanes: number, args: readonly Atom[], pick: number[] = []): Atom {
    return this.add({ kind: "lanes", op, pick, out: [newVar(type, 0, lanes)], args })[0];
  }

  builtin(name: StmtOf<"builtin">["name"]): Atom {
    return this.add({ kind: "builtin", name, out: [newVar("i32")] })[0];
  }

  atomic(op: AtomicOp, buffer: Buffer, index: Operand, ...operands: Atom[]): readonly Atom[] {
    const old = newVar(buffer.type === "f32" ? "u32" : buffer.type);
    const out = op === "compareExchange" ? [old, newVar("bool")] : [old];
    return this.add({ kind: "atomic", op, out, args: [atomOf(index), ...operands], buffers: [buffer] });
  }
}

export function withoutResults<P extends unknown[]>(body: (...args: P) => void): (...args: P) => Atom[] {
  return (...args: P): Atom[] => {
    body(...args);
    return [];
  };
}
