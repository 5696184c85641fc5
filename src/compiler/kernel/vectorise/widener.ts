// Copies sequential scalar code so that it runs for many lanes at once. What all lanes share stays scalar.
// Where lanes disagree on a branch or on how long a loop runs, a mask says which of them are running.

import { range } from "../../../ir/arithmetic.js";
import { bug } from "../../../errors.js";
import {
  FALSE,
  int,
  zeroLike,
  type Atom,
  type Block,
  type Buffer,
  type Stmt,
  type StmtOf,
  type Var,
} from "../../../ir/nodes.js";
import type { Rewriter } from "../../../ir/rewriter.js";
import { containsKind } from "../../../ir/walk.js";
import { isCheap } from "../../simplify/simplifier.js";
import { accumulateAlone } from "../sequential.js";
import type { Strides } from "../../analysis/strides.js";
import { guessResult } from "./guesses.js";
import { VectorMemory } from "./memory.js";
import { copySquares, transpositionIn } from "./transpose.js";
import { isVarying, type Mask, type Value, type Vectors } from "./values.js";

/** A branch of no more cheap operations than this runs even if no lane takes it. */
const UNSKIPPED = 16;

export class Widener {
  private readonly values: Map<Atom, Value> = new Map();
  private readonly memory: VectorMemory;
  private mask: Mask;

  /** `outer` knows the variables from outside, and copies scalar code. */
  constructor(
    private readonly outer: Rewriter,
    private readonly v: Vectors,
    private readonly strides: Strides,
    private readonly privateBuffers: ReadonlySet<Buffer>,
  ) {
    this.memory = new VectorMemory(v, privateBuffers);
  }

  value(atom: Atom): Value {
    return this.values.get(atom) ?? this.outer.atom(atom);
  }

  bind(vars: readonly Atom[], values: readonly Value[]): void {
    vars.forEach((v, k) => this.values.set(v, values[k]));
  }

  inline(block: Block, args: readonly Value[] = []): Value[] {
    this.bind(block.params, args);
    for (const stmt of block.stmts) this.run(stmt);
    return block.results.map((result) => this.value(result));
  }

  run(stmt: Stmt): void {
    this.bind(
      stmt.out,
      this.widen(
        stmt,
        stmt.args.map((arg) => this.value(arg)),
      ),
    );
  }

  private widen(stmt: Stmt, args: readonly Value[]): readonly Value[] {
    switch (stmt.kind) {
      case "prim":
        return [this.prim(stmt, args)];
      case "load":
        return [this.memory.load(stmt.buffers[0], args[0], this.mask)];
      case "if":
        return this.branch(stmt, args[0]);
      case "loop":
        return this.loop(stmt, args);
      case "repeat":
        return this.repeat(stmt, args);
      case "store":
        this.memory.store(stmt.buffers[0], args[0], args[1], this.mask);
        return [];
      case "alloc":
      case "copy":
      case "move":
        this.memory.assign(stmt, args[0], this.mask);
        return [];
      case "check":
        this.check(stmt, args);
        return [];
      case "accumulate":
        this.accumulate(stmt, args);
        return [];
      default:
        return bug(`the vectoriser met a ${stmt.kind}`);
    }
  }

  private prim(stmt: StmtOf<"prim">, args: readonly Value[]): Value {
    const { v } = this;
    const [{ type }] = stmt.out;
    if (!args.some(isVarying)) return v.b.prim(stmt.op, type, args as readonly Atom[]);
    const mayStayScalar = stmt.op === "select" ? 0 : stmt.op === "shl" || stmt.op === "shr" ? 1 : -1;
    const operands = args.map((arg, at) =>
      at === mayStayScalar && !isVarying(arg) ? v.each(() => arg) : v.partsOf(arg),
    );
    const parts = v.each((k) =>
      v.b.prim(
        stmt.op,
        type,
        operands.map((operand) => operand[k]),
      ),
    );
    return { parts, guess: guessResult(v.b, stmt, args, v.lanes) };
  }

  /** The atoms that carry `values` into or out of a block, where `vars` will hold them. */
  private spread(vars: readonly Var[], values: readonly Value[]): Atom[] {
    return vars.flatMap((v, k) => (this.strides.has(v) ? this.v.partsOf(values[k]) : [values[k] as Atom]));
  }

  private regroup(vars: readonly Var[], [...atoms]: readonly Atom[]): Value[] {
    return vars.map((v) =>
      this.strides.has(v) ? { parts: atoms.splice(0, this.v.count) } : (atoms.shift() as Atom),
    );
  }

  private masked<T>(mask: Mask, body: () => T): T {
    const outside = this.mask;
    this.mask = mask;
    const result = body();
    this.mask = outside;
    return result;
  }

  private branch(stmt: Stmt, test: Value): Value[] {
    const { v } = this;
    const { b } = v;
    const { out } = stmt;
    const [yes, no] = stmt.blocks.map((block) => (): Atom[] => this.spread(out, this.inline(block)));
    if (!isVarying(test)) return this.regroup(out, b.if(test, yes, no));

    const apart = (): Atom[] => {
      const sides = [test.parts, test.parts.map((part) => b.op("not", part))].map((taken, k) => {
        const [{ stmts }, side, mask] = [stmt.blocks[k], k === 0 ? yes : no, v.within(this.mask, taken)];
        if (stmts.length <= UNSKIPPED && stmts.every(isCheap)) return side();
        return b.if(
          v.any(mask),
          () => this.masked(mask, side),
          () => this.spread(out, out.map(zeroLike)),
        );
      });
      return sides[0].map((atom, at) => b.op("select", test.parts[at % v.count], atom, sides[1][at]));
    };
    // Away from a border, all lanes take one side and need no mask. Only the innermost branches are doubled.
    const { guess } = test;
    const doubled =
      guess &&
      stmt.blocks.every(
        ({ stmts }) =>
          !containsKind(stmts, "loop", "repeat") &&
          !stmts.some((inner) =>
            containsKind(
              inner.blocks.flatMap((block) => block.stmts),
              "if",
            ),
          ),
      );
    return this.regroup(out, doubled ? b.if(guess.when, () => b.if(guess.base, yes, no), apart) : apart());
  }

  private loop(stmt: Stmt, [count, ...start]: readonly Value[]): Value[] {
    const { v } = this;
    const { out } = stmt;
    const copy = !this.mask && transpositionIn(stmt, this.strides, this.privateBuffers);
    if (copy && !isVarying(count)) {
      const done = copySquares(v, copy, v.partsOf(this.inline(copy.address, [int(0)])[0]), count);
      v.b.each(v.b.op("sub", count, done), (k) => this.inline(stmt.blocks[0], [v.b.op("add", done, k)]));
      return [];
    }
    const step = (index: Atom, state: readonly Atom[]): Atom[] => {
      const next = (): Atom[] =>
        this.spread(out, this.inline(stmt.blocks[0], [index, ...this.regroup(out, state)]));
      if (!isVarying(count)) return next();
      const running = v.within(
        this.mask,
        count.parts.map((part) => v.b.op("lt", v.splat(index), part)),
      );
      return this.masked(running, next).map((atom, at) =>
        v.b.op("select", running[at % v.count], atom, state[at]),
      );
    };
    return this.regroup(out, v.b.loop(v.largest(count, this.mask), this.spread(out, start), step));
  }

  private repeat(stmt: Stmt, start: readonly Value[]): Value[] {
    const { v } = this;
    const { out } = stmt;
    const round = (state: readonly Atom[]): Atom[] => {
      const [again, ...next] = this.inline(stmt.blocks[0], this.regroup(out, state));
      return [isVarying(again) ? v.any(v.within(this.mask, again.parts)) : again, ...this.spread(out, next)];
    };
    return this.regroup(out, v.b.repeat(this.spread(out, start), round));
  }

  private check(stmt: StmtOf<"check">, args: readonly Value[]): void {
    const { v } = this;
    const { b } = v;
    const [test, ...values] = args;
    if (!args.some(isVarying)) return b.check(test as Atom, stmt.failure, values as Atom[]);
    const inLanes = (): void => {
      const failing = v.within(
        this.mask,
        v.partsOf(test).map((part) => b.op("not", part)),
      );
      b.when(v.any(failing), () => {
        const tuples = v.each((k) => [failing[k], ...values.map((value) => v.partsOf(value)[k])]);
        const first = (x: readonly Atom[], y: readonly Atom[]): Atom[] =>
          x.map((_, k) => b.op("select", x[0], x[k], y[k]));
        b.check(FALSE, stmt.failure, v.reduce(tuples, first, true).slice(1));
      });
    };
    const guess = isVarying(test) && test.guess;
    if (guess) b.when(b.op("not", b.op("and", guess.when, guess.base)), inLanes);
    else inLanes();
  }

  private accumulate(stmt: Stmt, args: readonly Value[]): void {
    const { v } = this;
    const [start, bins, bin, ...rest] = args;
    const places = (): Atom[] => v.each((k) => v.b.op("add", v.partsOf(start)[k], v.partsOf(bin)[k]));
    this.laneByLane(isVarying(start) ? [int(0), bins, { parts: places() }, ...rest] : args, (scalars) =>
      accumulateAlone(this.outer, stmt, scalars),
    );
  }

  private laneByLane(args: readonly Value[], job: (scalars: readonly Atom[]) => void): void {
    const { v, mask } = this;
    for (const k of range(v.count)) {
      for (const lane of range(v.width)) {
        const run = (): void =>
          job(args.map((arg) => (isVarying(arg) ? v.extract(arg.parts[k], lane) : arg)));
        if (mask) v.b.when(v.extract(mask[k], lane), run);
        else run();
      }
    }
  }
}
