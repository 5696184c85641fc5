// Moves work and checks out of the loops that they do not depend on. Unlike scalar operations, which the
// simplifier hoists, these may fail or take long, so they run only if the loop does.
//
//                                                        t = if 0 < n { sum(xs) }
//   par n { (i) => t = sum(xs); check i < m; … }    →    check 0 < m, n - 1 < m, unless n is 0
//                                                        par n { (i) => … }

import { statement, type Builder } from "../../ir/builder.js";
import { blockOf, built, editStmts, withBody } from "../../ir/edit.js";
import { int, varLike, type Atom, type Block, type Stmt, type StmtOf } from "../../ir/nodes.js";
import type { Op } from "../../ir/ops.js";
import { Rewriter } from "../../ir/rewriter.js";
import { isSink, sinksOf } from "../../ir/slots.js";
import { containsKind, loopDepth, sizeOf, sliceFor, usedBy } from "../../ir/walk.js";

/** Filling an array costs no more than copying a hoisted one would. */
const isFill = (stmt: Stmt): boolean =>
  stmt.kind === "par" && sizeOf([stmt]) <= 4 && sinksOf(stmt).every((sink) => sink.kind === "collect");

const isWorthHoisting = (stmt: Stmt): boolean =>
  stmt.out.length === 0 ? containsKind([stmt], "check") : loopDepth([stmt]) > 0 && !isFill(stmt);

/** Recognises a bounds check on an index that moves one step with each iteration. */
class SteppingChecks {
  constructor(
    private readonly body: Block,
    private readonly varying: ReadonlySet<Atom>,
    private readonly binders: ReadonlyMap<Atom, Stmt>,
  ) {}

  /** Such a check passes throughout if it does at both ends. */
  includes(stmt: Stmt): boolean {
    return stmt.kind === "check" && this.bounds(stmt.args[0]) && this.inputsOf(stmt) !== undefined;
  }

  /** The few operations that give a check's arguments from the index, in order. Nothing, if it takes more. */
  inputsOf(check: Stmt): Stmt[] | undefined {
    const inputs = new Set<Stmt>();
    const follow = (atom: Atom, depth: number): boolean => {
      const stmt = this.binders.get(atom);
      if (!stmt) return !this.body.params.slice(1).some((state) => state === atom);
      if (inputs.has(stmt)) return true;
      return (
        stmt.kind === "prim" &&
        depth > 0 &&
        stmt.args.every((arg) => follow(arg, depth - 1)) &&
        inputs.add(stmt).size > 0
      );
    };
    return check.args.every((arg) => follow(arg, 12)) ? [...inputs] : undefined;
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

function checkAtEnds(b: Builder, check: StmtOf<"check">, inputs: Block, count: Atom): void {
  for (const index of [int(0), b.op("sub", count, 1)]) {
    const [test, ...values] = new Rewriter(b).inline(inputs, [index]);
    b.check(b.op("or", b.op("le", count, 0), test), check.failure, values);
  }
}

function hoistFrom(loop: Stmt): readonly Stmt[] {
  const [[count], [body]] = [loop.args, loop.blocks];
  const varying = new Set<Atom>(body.params);
  const binders = new Map<Atom, Stmt>(body.stmts.flatMap((stmt) => stmt.out.map((v) => [v, stmt])));
  const invariant = body.stmts.filter((stmt) => {
    const varies = isSink(stmt) || usedBy(stmt).some((atom) => varying.has(atom));
    if (varies) for (const v of stmt.out) varying.add(v);
    return !varies;
  });
  // What follows a check that stays may rely on a part of it that does not vary.
  const provesInvariant = (test: Atom, depth: number = 8): boolean => {
    const stmt = binders.get(test);
    if (!varying.has(test) || depth === 0) return true;
    const splits =
      stmt?.kind === "prim" && (stmt.op === "and" || stmt.op === "not" || (stmt.op === "or" && depth < 8));
    return splits && stmt.args.some((part) => provesInvariant(part, depth - 1));
  };
  const fence = body.stmts.findIndex(
    ({ kind, args }) => kind === "check" && varying.has(args[0]) && provesInvariant(args[0]),
  );
  const movable = fence < 0 ? body.stmts : body.stmts.slice(0, fence);
  const isInvariant = new Set(invariant);
  // A loop that may never end must not overtake a check that would have failed first.
  const firstCheck = movable.findIndex((stmt) => !isInvariant.has(stmt) && containsKind([stmt], "check"));
  const mayHang = (stmt: Stmt): boolean =>
    containsKind([stmt, ...sliceFor(invariant, usedBy(stmt))], "repeat");
  const isArithmetic = (stmt: Stmt): boolean =>
    stmt.kind === "check" && sliceFor(invariant, stmt.args).every(({ kind }) => kind === "prim");
  const mayMove = (stmt: Stmt, at: number): boolean =>
    at < movable.length ? firstCheck < 0 || at < firstCheck || !mayHang(stmt) : isArithmetic(stmt);
  const hoisted = new Set(
    body.stmts.filter((stmt, at) => isInvariant.has(stmt) && isWorthHoisting(stmt) && mayMove(stmt, at)),
  );
  const stepping = new SteppingChecks(body, varying, binders);
  const checks = new Set(movable.filter((stmt) => !hoisted.has(stmt) && stepping.includes(stmt)));
  if (hoisted.size + checks.size === 0) return [loop];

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
    for (const check of checks) {
      const inputs = {
        params: body.params.slice(0, 1),
        stmts: stepping.inputsOf(check) ?? [],
        results: check.args,
      };
      checkAtEnds(b, check as StmtOf<"check">, inputs, count);
    }
    b.emit(
      withBody(
        loop,
        body.stmts.filter((stmt) => !hoisted.has(stmt) && !checks.has(stmt)),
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
