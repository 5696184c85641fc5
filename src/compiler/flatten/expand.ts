// Before a map is distributed over its body, each array that is private to a row becomes that row's part of
// one array for all rows. What is left of its allocations is one `region` at the top level of the
// body, of the most that the row needs, whose result is where the row's part starts.
//
//   par n { (i) => alloc @t, m; store @t, j, x }    →    par n { (i) => at = region @t, m; store @t, at + j, x }

import type { Builder } from "../../ir/builder.js";
import { built, editStmts } from "../../ir/edit.js";
import {
  type Atom,
  type Block,
  type Buffer,
  int,
  newVar,
  type Stmt,
  type Var,
  varLike,
} from "../../ir/nodes.js";
import { isSink, partsOf, sinksByResult, withParts } from "../../ir/slots.js";
import { assigns, freeVars, walk } from "../../ir/walk.js";

/** Buffers that one statement addresses together, and which therefore share a layout. */
interface Family {
  buffers: Buffer[];
  readonly start: Var;
}

/** What an inner `par` or an operator allocates is private to each of its own runs. */
function rowBuffers(stmts: readonly Stmt[]): Buffer[] {
  return stmts.flatMap((stmt) => {
    if (assigns(stmt)) return stmt.buffers[0];
    return stmt.kind === "par" || isSink(stmt) ? [] : stmt.blocks.flatMap((block) => rowBuffers(block.stmts));
  });
}

function familiesIn(stmts: readonly Stmt[]): Map<Buffer, Family> {
  const families = new Map(
    rowBuffers(stmts).map((buffer) => [buffer, { buffers: [buffer], start: newVar("i32") }]),
  );
  walk(stmts, ({ kind, buffers }) => {
    const family = families.get(buffers[0]);
    if (!family || (kind !== "pack" && kind !== "accumulate")) return;
    family.buffers = [...new Set(buffers.flatMap((buffer) => families.get(buffer)?.buffers ?? []))];
    for (const buffer of family.buffers) families.set(buffer, family);
  });
  return families;
}

/** The most that the family is given within `stmts`. Nothing, if a size is not `known` in time. */
function mostNeeded(
  b: Builder,
  stmts: readonly Stmt[],
  family: Family,
  known: ReadonlySet<Atom>,
): Atom | undefined {
  const isKnown = (atom: Atom): boolean => atom.kind === "const" || known.has(atom);
  let most: Atom = int(0);
  for (const stmt of stmts) {
    const [first] = stmt.args;
    if (assigns(stmt) && family.buffers.includes(stmt.buffers[0])) {
      if (!isKnown(first)) return undefined;
      most = b.op("max", most, first);
    }
    if (!rowBuffers([stmt]).some((buffer) => family.buffers.includes(buffer)) || assigns(stmt)) continue;
    // A size in a block that does not run may be anything.
    const [yes, no = int(0)] = stmt.blocks.map((block) => mostNeeded(b, block.stmts, family, known) ?? null);
    if (yes === null || no === null || stmt.kind === "repeat" || !isKnown(first)) return undefined;
    most = b.op("max", most, b.op("select", stmt.kind === "if" ? first : b.op("lt", 0, first), yes, no));
  }
  return most;
}

function relocated(stmt: Stmt, families: ReadonlyMap<Buffer, Family>): Stmt | readonly Stmt[] {
  const startOf = (buffer: Buffer): Atom => families.get(buffer)?.start ?? int(0);
  if (stmt.kind === "par") {
    // A compaction gives a position, which its users count from the row's start.
    const starts = sinksByResult(stmt).map((sink) =>
      sink.kind === "pack" ? startOf(sink.buffers[0]) : undefined,
    );
    const out = stmt.out.map((v, k) => (starts[k] ? varLike(v) : v));
    return built((b) => {
      b.emit({ ...stmt, out });
      starts.forEach(
        (start, k) => start && b.add({ kind: "prim", op: "sub", out: [stmt.out[k]], args: [out[k], start] }),
      );
    });
  }
  const [buffer, source] = stmt.buffers;
  if (stmt.kind === "loop" || stmt.kind === "repeat")
    return families.has(buffer) ? { ...stmt, buffers: [] } : stmt;
  // An inner `par` may copy from the row into an array of its own.
  if (!families.has(buffer) && !(assigns(stmt) && families.has(source))) return stmt;
  return built((b) => {
    const shifted = (at: Atom, within: Buffer = buffer): Atom => b.op("add", startOf(within), at);
    const { from, limit } = partsOf(stmt);
    if (stmt.kind === "pack") b.emit(withParts(stmt, { from: shifted(from), limit: shifted(limit) }));
    else if (!assigns(stmt)) b.emit({ ...stmt, args: [shifted(stmt.args[0]), ...stmt.args.slice(1)] });
    else if (source) {
      if (!families.has(buffer)) b.alloc(buffer, stmt.args[0]);
      b.parEach(stmt.args[0], (k) => b.store(buffer, shifted(k), b.load(source, shifted(k, source))));
    }
  });
}

/** Gives nothing if some array's size is not known before the statement in which it first appears. */
export function expand(body: Block): Block | undefined {
  const families = familiesIn(body.stmts);
  const known = new Set<Atom>([...body.params, ...freeVars(body)]);
  const marked = new Set<Family>();
  let possible = true;
  const stmts = built((b) => {
    body.stmts.forEach((stmt, at) => {
      for (const buffer of rowBuffers([stmt])) {
        const family = families.get(buffer) as Family;
        if (marked.has(family)) continue;
        marked.add(family);
        const size = mostNeeded(b, body.stmts.slice(at), family, known);
        if (size) b.add({ kind: "region", out: [family.start], args: [size], buffers: family.buffers });
        else possible = false;
      }
      for (const inner of editStmts([stmt], (old) => relocated(old, families))) b.emit(inner);
      for (const v of stmt.out) known.add(v);
    });
  });
  return possible ? { ...body, stmts } : undefined;
}
