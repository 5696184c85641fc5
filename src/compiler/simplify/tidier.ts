// A rewriter into a simplifier that also tidies loops, which takes a look at a body before it is copied.

import { int, sameAtom, type Atom, type Block, type Stmt } from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { sizeOf } from "../../ir/walk.js";
import { prune, type Pruning } from "./prune.js";
import { Simplifier } from "./simplifier.js";

/** A loop of constant count is unrolled up to this many statements. */
const UNROLLED = 96;

export class Tidier<B extends Simplifier = Simplifier> extends Rewriter<B> {
  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind !== "loop" && stmt.kind !== "repeat") return super.stmt(stmt);
    const [body] = stmt.blocks;
    const count = this.atom(stmt.args[0] ?? int(0));
    if (stmt.kind === "loop" && count.kind === "const" && stmt.buffers.length === 0) {
      const times = Number(count.value);
      const scalar = stmt.out.every((v) => v.rank === 0);
      if (times <= 1 || (scalar && times * (sizeOf(body.stmts) + 1) <= UNROLLED)) {
        let state = this.atoms(stmt.args.slice(1));
        for (let i = 0; i < times; i++) state = this.inline(body, [int(i), ...state]);
        return state;
      }
    }
    return this.withoutFixedState(stmt);
  }

  /** State that is passed on unchanged, or set to its start again, is not state. */
  private withoutFixedState(stmt: Stmt): readonly Atom[] {
    const [body] = stmt.blocks;
    const slots = stmt.out.length;
    const last = <T>(list: readonly T[]): readonly T[] => list.slice(list.length - slots);
    const [starts, params, results] = [last(stmt.args), last(body.params), last(body.results)];
    const fixed = results.map((result, k) => result === params[k] || sameAtom(result, starts[k]));
    if (!fixed.includes(true)) return super.stmt(stmt);

    const moving = <T>(list: readonly T[]): T[] => list.filter((_, at) => !fixed[at - (list.length - slots)]);
    params.forEach((param, k) => fixed[k] && this.bind([param], [this.atom(starts[k])]));
    const blocks = [{ params: moving(body.params), stmts: body.stmts, results: moving(body.results) }];
    const values = [...super.stmt({ ...stmt, out: moving(stmt.out), args: moving(stmt.args), blocks })];
    return fixed.map((isFixed, k) => (isFixed ? this.atom(starts[k]) : (values.shift() as Atom)));
  }
}

/** Copies a body without parameters through `rewriter`, and drops what is then dead. */
export function rewriteBody(rewriter: Rewriter, body: Block, pruning?: Pruning): Block {
  return prune(rewriter.block(body), pruning);
}

export const simplify = (body: Block, pruning?: Pruning): Block =>
  rewriteBody(new Tidier(new Simplifier()), body, pruning);
