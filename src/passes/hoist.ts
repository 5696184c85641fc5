// Moves work and checks out of the loops that they do not depend on. Unlike scalar operations, which the
// simplifier hoists, these may fail or take long, so they run only if the loop does.

import { statement, type Builder } from "../ir/builder.js";
import { blockOf, built, editStmts, withBody } from "../ir/edit.js";
import { int, varLike, type Atom, type Block, type Stmt, type StmtOf } from "../ir/nodes.js";
import type { Op } from "../ir/ops.js";
import { Rewriter } from "../ir/rewriter.js";
import { isSink, sinksOf } from "../ir/slots.js";
import { containsKind, definitions, loopDepth, sizeOf, sliceFor, usedBy } from "../ir/walk.js";

/** Filling an array costs no more than copying a hoisted one would. */
const isFill = (stmt: Stmt): boolean =>
  stmt.kind === "par" && sizeOf([stmt]) <= 4 && sinksOf(stmt).every((sink) => sink.kind === "collect");

const isWorthHoisting = (stmt: Stmt): boolean =>
  stmt.out.length === 0 ? containsKind([stmt], "check") : loopDepth([stmt]) > 0 && !isFill(stmt);

/** Recognises a bounds check on an index that moves one step with each iteration. */
class SteppingChecks {
  private readonly binders: Map<Atom, Stmt>;

  constructor(
    private readonly body: Block,
    private readonly varying: ReadonlySet<Atom>,
  ) {
    this.binders = definitions(body.stmts.filter((stmt) => stmt.kind === "prim"));
  }

  /** Such a check passes throughout if it does at both ends. */
  includes(stmt: Stmt): boolean {
    if (stmt.kind !== "check") return false;
    const inputs = sliceFor(this.body.stmts, stmt.args);
    const state = this.body.params.slice(1);
    const pure = [stmt, ...inputs].every((input) => input.args.every((arg) => !state.some((v) => v === arg)));
    return pure && inputs.every((input) => input.kind === "prim") && this.bounds(stmt.args[0]);
  }

  private operands(atom: Atom, op: Op): readonly Atom[] {
    const stmt = this.binders.get(atom);
    return stmt?.kind === "prim" && stmt.op === op ? stmt.args : [];
  }

  private bounds(test: Atom): boolean {
    const [excuse, rest] = this.operands(test, "or");
    if (excuse) return !this.varying.has(excuse) && this.bounds(rest);
    const [lower, upper = test] = this.operands(test, "and");
    const [index, length] = this.operands(upper, "lt");
    if (!index || this.varying.has(length) || Math.abs(this.step(index)) !== 1) return false;
    // Without its lower bound, the check would not notice an index that wraps around.
    if (!lower) return index === this.body.params[0];
    const [zero, same] = this.operands(lower, "le");
    return same === index && zero.kind === "const" && zero.value === 0;
  }

  private step(atom: Atom, depth: number = 6): number {
    if (!this.varying.has(atom)) return 0;
    if (atom === this.body.params[0]) return 1;
    const adds = this.operands(atom, "add");
    const [x, y] = adds.length > 0 ? adds : this.operands(atom, "sub");
    if (!x || depth === 0) return NaN;
    return this.step(x, depth - 1) + (adds.length > 0 ? 1 : -1) * this.step(y, depth - 1);
  }
}

function checkAtEnds(b: Builder, check: StmtOf<"check">, body: Block, count: Atom): void {
  const inputs = {
    params: body.params.slice(0, 1),
    stmts: sliceFor(body.stmts, check.args),
    results: check.args,
  };
  for (const index of [int(0), b.op("sub", count, 1)]) {
    const [test, ...values] = new Rewriter(b).inline(inputs, [index]);
    b.check(b.op("or", b.op("le", count, 0), test), check.failure, values);
  }
}

function hoistFrom(loop: Stmt): readonly Stmt[] {
  const [[count], [body]] = [loop.args, loop.blocks];
  const varying = new Set<Atom>(body.params);
  const invariant = body.stmts.filter((stmt) => {
    const varies = isSink(stmt) || usedBy(stmt).some((atom) => varying.has(atom));
    if (varies) for (const v of stmt.out) varying.add(v);
    return !varies;
  });
  const hoisted = new Set(invariant.filter(isWorthHoisting));
  const stepping = new SteppingChecks(body, varying);
  const checks = body.stmts.filter((stmt) => !hoisted.has(stmt) && stepping.includes(stmt));
  if (hoisted.size + checks.length === 0) return [loop];

  return built((b) => {
    if (hoisted.size > 0) {
      const out = [...hoisted].flatMap((stmt) => stmt.out);
      const inputs = new Set(sliceFor(invariant, [...hoisted].flatMap(usedBy)));
      const work = blockOf(
        invariant.filter((stmt) => hoisted.has(stmt) || inputs.has(stmt)),
        out,
      );
      const nothing = statement({ kind: "placeholder", out: out.map(varLike) });
      const blocks = [new Rewriter(b).block(work), blockOf([nothing], nothing.out)];
      b.add({ kind: "if", out, args: [b.op("lt", 0, count)], blocks });
    }
    for (const check of checks) checkAtEnds(b, check as StmtOf<"check">, body, count);
    b.emit(
      withBody(
        loop,
        body.stmts.filter((stmt) => !hoisted.has(stmt) && !checks.includes(stmt)),
      ),
    );
  });
}

export function hoist(body: Block): Block {
  const stmts = editStmts(body.stmts, (stmt) =>
    stmt.kind === "par" || stmt.kind === "loop" ? hoistFrom(stmt) : stmt,
  );
  return { ...body, stmts };
}
