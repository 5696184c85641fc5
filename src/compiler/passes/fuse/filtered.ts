// Makes the body of a `par` over a filter's result run beside the filter, for the elements that it keeps.
//
//   k, ys = par n { (i) => compact p, x }         →    s = par n { (i) =>
//   s = par k { (j) => fold 0, ys[j] { add } }           fold 0, select(p, x, 0) { add } }

import type { Builder } from "../../../ir/builder.js";
import { alias, blockOf, built } from "../../../ir/edit.js";
import { type Atom, type Stmt, zeroLike } from "../../../ir/nodes.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { isSink, partsOf, withParts } from "../../../ir/slots.js";
import { usedBy } from "../../../ir/walk.js";

/** Runs statements only where `flag` holds. Fails if a row that they make is needed outside. */
function guarded(b: Builder, flag: Atom, stmts: readonly Stmt[], later: ReadonlySet<Atom>): boolean {
  if (stmts.every((stmt) => stmt.kind === "prim")) {
    for (const stmt of stmts) b.emit(stmt);
    return true;
  }
  const needed = stmts.flatMap((stmt) => stmt.out).filter((v) => later.has(v));
  const run = (): Atom[] => new Rewriter(b).inline(blockOf(stmts, needed));
  b.emit(
    alias(
      needed,
      b.if(flag, run, () => needed.map(zeroLike)),
    ),
  );
  return needed.every((v) => v.rank === 0);
}

/** The sink, made to ignore the elements where `flag` does not hold. */
function silenced(b: Builder, flag: Atom, sink: Stmt): Stmt {
  const { flag: kept, index, neutral, values } = partsOf(sink);
  if (sink.kind === "compact") return withParts(sink, { flag: b.op("and", flag, kept) });
  if (sink.kind === "place" || sink.kind === "combine")
    return withParts(sink, { index: b.op("select", flag, index, -1) });
  return withParts(sink, { values: values.map((value, k) => b.op("select", flag, value, neutral[k])) });
}

/** What stands in for both `filter`, a `compact`, and the body of its consumer. */
export function besideFilter(filter: Stmt, body: readonly Stmt[]): readonly Stmt[] | undefined {
  const [flag] = filter.args;
  const final = body.filter((stmt) => isSink(stmt) && stmt.kind !== "prefix");
  const ordered = [...body.filter((stmt) => !final.includes(stmt)), ...final];
  let possible = final.every((sink) => partsOf(sink).values.every((value) => value.rank === 0));

  const stmts = built((b) => {
    let from = 0;
    ordered.forEach((stmt, at) => {
      if (!isSink(stmt)) return;
      possible &&= guarded(b, flag, ordered.slice(from, at), new Set(ordered.slice(at).flatMap(usedBy)));
      from = at + 1;
      if (stmt.kind !== "collect") b.emit(silenced(b, flag, stmt));
    });
    const collects = final.filter((sink) => sink.kind === "collect");
    const all = [filter, ...collects];
    b.emit({ ...filter, out: all.flatMap((sink) => sink.out), args: all.flatMap((sink) => sink.args) });
  });
  return possible ? stmts : undefined;
}
