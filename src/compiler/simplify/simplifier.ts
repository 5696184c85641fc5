// A builder that optimises as it goes: constants, identities, common subexpressions, checks that are sure to
// pass, and hoisting of scalar operations, which are total. Whatever is copied into it comes out simpler.

import { Builder, primitive, type Entrance } from "../../ir/builder.js";
import {
  constant,
  int,
  sameAtom,
  type Atom,
  type Block,
  type Buffer,
  type Stmt,
  type StmtOf,
  type Var,
} from "../../ir/nodes.js";
import { COMMUTATIVE, FLOAT_FUNCTIONS, type Op } from "../../ir/ops.js";
import type { ScalarName } from "../../ir/scalars.js";
import { simplerValue, type Knowledge } from "./algebra.js";
import { Ranges } from "./ranges.js";
import { ScopedMap } from "./scoped-map.js";

const COSTLY: ReadonlySet<Op> = new Set<Op>([
  ...FLOAT_FUNCTIONS,
  "div",
  "mod",
  "quot",
  "rem",
  "pow",
  "atan2",
]);
/** An `if` with no more cheap operations than this becomes selects. */
const SPECULATED = 8;

function keyFor(name: string, type: ScalarName, args: readonly Atom[]): string {
  let key = name + type;
  for (const arg of args) {
    key +=
      arg.kind === "var"
        ? ` ${arg.id}`
        : ` ${arg.type}x${arg.lanes}=${Object.is(arg.value, -0) ? "-0" : arg.value}`;
  }
  return key;
}

export const isCheap = (stmt: Stmt): boolean => stmt.kind === "prim" && !COSTLY.has(stmt.op);

export class Simplifier extends Builder implements Knowledge {
  /** Which open block binds each variable. Others count as bound outside them all. */
  private readonly depths: Map<Atom, number> = new Map();
  private readonly binders: Map<Atom, Stmt> = new Map();
  private readonly entrances: Entrance["kind"][] = [];
  /** One more than the depth of the innermost open operator, or 0. */
  private operatorLevel: number = 0;
  private readonly available: ScopedMap<string, readonly Atom[]> = new ScopedMap();
  private readonly truths: ScopedMap<Atom, boolean> = new ScopedMap();
  private readonly ranges: Ranges = new Ranges((atom) => this.primOf(atom));

  /** Equal loads from an `unchanging` buffer are made once. */
  constructor(private readonly unchanging: (buffer: Buffer) => boolean = () => false) {
    super();
  }

  protected get depth(): number {
    return this.open.length - 1;
  }

  binderOf(atom: Atom): Stmt | undefined {
    return this.binders.get(atom);
  }

  primOf(atom: Atom): StmtOf<"prim"> | undefined {
    const binder = this.binders.get(atom);
    return binder?.kind === "prim" ? binder : undefined;
  }

  proves(a: Atom, gap: number, b: Atom): boolean {
    return this.ranges.proves(a, gap, b);
  }

  /** Whether a value from a block that has just closed was bound outside it. */
  sees(atom: Atom): boolean {
    return (this.depths.get(atom) ?? 0) <= this.depth;
  }

  /** Gives a test for whether the block that is open now still is, with no operator opened in it. */
  marker(): () => boolean {
    const [depth, stmts, level] = [this.depth, this.open[this.depth], this.operatorLevel];
    return () => this.open[depth] === stmts && this.operatorLevel === level;
  }

  assumeSize(size: Atom, least: number = 0): void {
    if (size.kind === "var") this.ranges.learn(int(least), 0, size, this.depth);
  }

  override block(params: readonly Var[], body: () => readonly Atom[], entrance?: Entrance): Block {
    return super.block(params, () => {
      const { depth } = this;
      this.entrances[depth] = entrance?.kind ?? "repeated";
      for (const param of params) this.depths.set(param, depth);
      if (entrance?.kind === "branch") this.assume(entrance.test, entrance.holds, false);
      if (entrance?.kind === "indexed") {
        this.ranges.learn(int(0), 0, params[0], depth);
        this.ranges.learn(params[0], 1, entrance.count, depth);
      }
      const { operatorLevel } = this;
      if (entrance?.kind === "operator") this.operatorLevel = depth + 1;
      const results = body();
      this.operatorLevel = operatorLevel;
      this.available.close(depth);
      this.truths.close(depth);
      this.ranges.close(depth);
      return results;
    });
  }

  /** Continues a branch that has closed, giving it new results. */
  extend(block: Block, more: () => readonly Atom[]): Block {
    const resumed = (): readonly Atom[] => {
      for (const stmt of block.stmts) this.open[this.depth].push(stmt);
      return more();
    };
    return this.block(block.params, resumed, { kind: "once" });
  }

  override if(test: Atom, yes: () => readonly Atom[], no: () => readonly Atom[]): readonly Atom[] {
    const known = this.settled(test);
    if (known.kind === "const") return known.value ? yes() : no();
    return super.if(test, yes, no);
  }

  override emit(stmt: Stmt): readonly Atom[] {
    switch (stmt.kind) {
      case "prim":
        return [this.emitPrim(stmt)];
      case "check":
        return this.emitCheck(stmt);
      case "if":
        return this.emitIf(stmt);
      case "lanes":
        return this.emitLanes(stmt);
      case "builtin":
        return this.share(stmt, stmt.name, this.depth);
      case "load":
        if (!this.unchanging(stmt.buffers[0])) return this.place(stmt, this.depth);
        return this.share(stmt, `load ${stmt.buffers[0].id}+${stmt.offset}x${stmt.out[0].lanes}`, this.depth);
      default:
        return this.place(stmt, this.depth);
    }
  }

  protected place(stmt: Stmt, depth: number): readonly Atom[] {
    this.open[depth].push(stmt);
    for (const v of stmt.out) {
      this.depths.set(v, depth);
      this.binders.set(v, stmt);
    }
    return stmt.out;
  }

  /** Places a pure statement, unless an equal one is in scope. */
  protected share(stmt: Stmt, name: string, depth: number): readonly Atom[] {
    // An operator may use nothing of its `par`'s body, so what it cannot hoist it does not share.
    const apart = this.operatorLevel > 0 && depth >= this.operatorLevel - 1;
    const key = keyFor(apart ? `${this.operatorLevel} ${name}` : name, stmt.out[0].type, stmt.args);
    const found = this.available.get(key);
    if (found) return found;
    this.available.set(key, stmt.out, depth);
    return this.place(stmt, depth);
  }

  /** The outermost block in which all of these are bound. */
  protected outermost(atoms: readonly Atom[]): number {
    let depth = 0;
    for (const atom of atoms) depth = Math.max(depth, this.depths.get(atom) ?? 0);
    return depth;
  }

  /** Out of every loop that it does not depend on, but out of no branch needlessly. */
  private outsideLoops(atoms: readonly Atom[]): number {
    let depth = this.outermost(atoms);
    const runsOnce = (kind: Entrance["kind"]): boolean => kind === "branch" || kind === "once";
    while (depth < this.depth && runsOnce(this.entrances[depth + 1])) depth++;
    return depth;
  }

  private settled(atom: Atom): Atom {
    const known = atom.type === "bool" ? this.truths.get(atom) : undefined;
    return known === undefined ? atom : constant("bool", known);
  }

  private assume(test: Atom, holds: boolean, fromCheck: boolean): void {
    const pending: [Atom, boolean][] = [[test, holds]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [atom, value] = next;
      if (atom.kind === "const" || this.truths.get(atom) !== undefined) continue;
      this.truths.set(atom, value, this.depth);
      const prim = this.primOf(atom);
      if (!prim) continue;
      const [x, y] = prim.args;
      if (prim.op === "not") pending.push([x, !value]);
      if (prim.op === (value ? "and" : "or")) pending.push([x, value], [y, value]);
      if (x.type !== "i32") continue;
      const learn = (low: Atom, gap: number, high: Atom): void =>
        this.ranges.learn(low, gap, high, this.depth, fromCheck);
      if (prim.op === "lt" || prim.op === "le") {
        const gap = Number(prim.op === "lt");
        if (value) learn(x, gap, y);
        else learn(y, 1 - gap, x);
      }
    }
  }

  private emitPrim(original: StmtOf<"prim">): Atom {
    const { op, args: operands } = original;
    const { type } = original.out[0];
    let args = operands[0].type === "bool" ? operands.map((arg) => this.settled(arg)) : operands;
    if (args[0].kind === "const" && COMMUTATIVE.has(op)) args = [args[1], args[0]];
    const stmt = args === operands ? original : primitive(op, type, args);
    const simpler = simplerValue(this, stmt);
    if (simpler) return simpler;

    // Sizes go as far out as they can: that is how a size is seen to be the same for every row.
    const sizeLike = stmt.out[0].lanes === 1 && (type === "i32" || type === "bool");
    const outside = this.outsideLoops(args);
    const depth = sizeLike && (isCheap(stmt) || outside < this.depth) ? this.outermost(args) : outside;
    return this.settled(this.share(stmt, op, depth)[0]);
  }

  private emitLanes(stmt: StmtOf<"lanes">): readonly Atom[] {
    const [first] = stmt.args;
    const [{ type, lanes }] = stmt.out;
    if (stmt.op !== "count" && first.kind === "const" && stmt.args.every((arg) => sameAtom(arg, first))) {
      return [constant(type, first.value, lanes)];
    }
    return this.share(stmt, `${stmt.op}${stmt.pick.join()}`, this.outsideLoops(stmt.args));
  }

  private emitCheck(stmt: Stmt): readonly Atom[] {
    const test = this.settled(stmt.args[0]);
    if (test.kind === "const" && test.value) return [];
    this.place(stmt, this.depth);
    this.assume(test, true, true);
    return [];
  }

  private emitIf(stmt: StmtOf<"if">): readonly Atom[] {
    const [test] = stmt.args;
    const [yes, no] = stmt.blocks;
    const scalars = stmt.out.every((v) => v.rank === 0 && v.lanes === 1);
    const small = yes.stmts.length + no.stmts.length <= SPECULATED;
    const speculate = scalars && small && yes.stmts.every(isCheap) && no.stmts.every(isCheap);
    if (speculate) for (const inner of [...yes.stmts, ...no.stmts]) this.place(inner, this.depth);
    else this.place(stmt, this.depth);
    return stmt.out.map((v, k) => {
      const [x, y] = [yes.results[k], no.results[k]];
      if (!this.sees(x) || !this.sees(y)) return v;
      if (sameAtom(x, y)) return x;
      return v.rank === 0 && v.lanes === 1 ? this.op("select", test, x, y) : v;
    });
  }
}
