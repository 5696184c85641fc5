// Copies IR into a builder with fresh variables. A pass overrides `stmt` for the statements it changes.

import type { Builder, Entrance } from "./builder.js";
import { varLike, type Atom, type Block, type Stmt, type Var } from "./nodes.js";

/** How block `k` of a statement with these arguments is entered. */
export function entranceOf(kind: Stmt["kind"], args: readonly Atom[], k: number): Entrance {
  if (kind === "if") return { kind: "branch", test: args[0], holds: k === 0 };
  if (kind === "guard") return { kind: "once" };
  if (kind === "fold" || kind === "prefix" || kind === "combine" || kind === "accumulate")
    return { kind: "operator" };
  const indexed = kind === "loop" || kind === "par" || kind === "tabulate" || kind === "bucket";
  return indexed ? { kind: "indexed", count: args[0] } : { kind: "repeated" };
}

export class Rewriter<B extends Builder = Builder> {
  protected readonly values: Map<Var, Atom> = new Map();

  constructor(readonly b: B) {}

  /** What an old atom has become. A variable that was never bound here stays itself. */
  atom(atom: Atom): Atom {
    return atom.kind === "var" ? (this.values.get(atom) ?? atom) : atom;
  }

  atoms(atoms: readonly Atom[]): Atom[] {
    return atoms.map((atom) => this.atom(atom));
  }

  bind(vars: readonly Var[], values: readonly Atom[]): void {
    for (let k = 0; k < vars.length; k++) this.values.set(vars[k], values[k]);
  }

  stmts(stmts: readonly Stmt[]): void {
    for (const stmt of stmts) this.bind(stmt.out, this.stmt(stmt));
  }

  /** Copies a block's statements into the open block, with `args` for its parameters. */
  inline(block: Block, args: readonly Atom[] = []): Atom[] {
    this.bind(block.params, args);
    this.stmts(block.stmts);
    return this.atoms(block.results);
  }

  block(block: Block, entrance?: Entrance): Block {
    const params = block.params.map((param) => this.fresh(param));
    return this.b.block(params, () => this.inline(block, params), entrance);
  }

  /** Gives the new values of the statement's `out`. */
  stmt(stmt: Stmt): readonly Atom[] {
    const args = this.atoms(stmt.args);
    if (stmt.kind === "prim") return [this.b.prim(stmt.op, stmt.out[0].type, args)];
    if (stmt.kind === "alias") return args;
    if (stmt.kind === "if" && args[0].kind === "const")
      return this.inline(stmt.blocks[args[0].value ? 0 : 1]);
    const blocks = stmt.blocks.map((block, k) => this.block(block, entranceOf(stmt.kind, args, k)));
    return this.b.emit({ ...stmt, out: stmt.out.map((v) => this.fresh(v)), args, blocks });
  }

  protected fresh(old: Var): Var {
    return varLike(old);
  }
}

/** Applies a block, such as an operator, in the open block of `b`. */
export function apply(b: Builder, block: Block, args: readonly Atom[]): Atom[] {
  return new Rewriter(b).inline(block, args);
}
