// Lifts a reduction that does not vary out of a branch or an inner loop that does, so that `hoist` can take it
// out of the loop around them. `cond(x.gt(0), () => x.div(xs.sum()), …)` then costs one sum, not one for each x.
// It runs on the traced program, where every check still stands: code that holds none, and follows none that
// it could rely on, is safe anywhere.
//
//   tabulate n { if c { t = reduce xs; … } }    →    tabulate n { t = reduce xs; if c { … } }

import { editStmts } from "../../ir/edit.js";
import { sameAtom, type Atom, type Block, type Stmt } from "../../ir/nodes.js";
import { contains, containsKind, dependents, sliceFor, usedBy } from "../../ir/walk.js";

/** A size in a variable has been checked or measured outside, but any constant may stand in a branch. */
const LONGEST_CONSTANT = 2 ** 16;

/** Whether a pass of this length may be made though no iteration wants it. */
type Budget = (length: Atom) => boolean;

function isMovable({ kind, out, args, blocks }: Stmt, affordable: Budget): boolean {
  if (kind === "prim" || kind === "length") return true;
  const isPlain = (inner: Stmt): boolean =>
    inner.kind === "prim" || inner.kind === "index" || inner.kind === "if";
  const passes =
    (kind === "tabulate" || kind === "reduce") && out.every(({ rank }) => rank <= 1) && affordable(args[0]);
  return passes && !contains(blocks[0].stmts, (inner) => !isPlain(inner));
}

const isIterated = ({ kind }: Stmt): boolean => kind === "tabulate" || kind === "loop" || kind === "repeat";

/** The reductions of a block that need nothing in `varying`, with what they are computed from. */
function liftable({ params, stmts }: Block, varying: ReadonlySet<Atom>, affordable: Budget): Stmt[] {
  const stuck = new Set<Atom>(params);
  const free: Stmt[] = [];
  for (const stmt of stmts) {
    const waits = usedBy(stmt).some((atom) => varying.has(atom) || stuck.has(atom));
    if (stmt.kind === "check" && !waits) break;
    if (!waits && isMovable(stmt, affordable)) free.push(stmt);
    else for (const v of stmt.out) stuck.add(v);
  }
  return sliceFor(
    free,
    free.flatMap(({ kind, out }) => (kind === "reduce" ? out : [])),
  );
}

function liftWithin(block: Block, outer: ReadonlySet<Atom>, affordable: Budget): Block {
  if (!containsKind(block.stmts, "reduce")) return block;
  const varying = dependents(block.stmts, [...outer, ...block.params]);
  const stmts = block.stmts.flatMap((stmt) => {
    if (stmt.kind !== "if" && !isIterated(stmt)) return stmt;
    const lifted: Stmt[] = [];
    const blocks = stmt.blocks.map((original) => {
      const inner = liftWithin(original, varying, affordable);
      // `hoist` itself sees through what every iteration runs alike.
      const alike = stmt.kind !== "if" && stmt.kind !== "repeat" && !varying.has(stmt.args[0]);
      const moved = new Set(alike ? [] : liftable(inner, varying, affordable));
      lifted.push(...moved);
      return { ...inner, stmts: inner.stmts.filter((kept) => !moved.has(kept)) };
    });
    return [...lifted, { ...stmt, blocks }];
  });
  return { ...block, stmts };
}

export function speculate(body: Block): Block {
  const outermost = new Set<Atom>(body.stmts.flatMap(({ out }) => out));
  const stmts = editStmts(body.stmts, (stmt) => {
    if (!isIterated(stmt)) return stmt;
    // Inside another loop, a pass longer than this one could cost more than all that it saves.
    const affordable: Budget = (length) =>
      (outermost.has(stmt.out[0]) && (length.kind === "var" || Number(length.value) <= LONGEST_CONSTANT)) ||
      (stmt.kind !== "repeat" && sameAtom(length, stmt.args[0]));
    return { ...stmt, blocks: [liftWithin(stmt.blocks[0], new Set(), affordable)] };
  });
  return { ...body, stmts };
}
