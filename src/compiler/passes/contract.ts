import { built } from "../../ir/edit.js";
import type { Atom, Block, Stmt, StmtOf } from "../../ir/nodes.js";
import { isFloat } from "../../ir/scalars.js";
import { walk } from "../../ir/walk.js";

// Fuses each float sum with a product that the user wrote beside it.
//
//   p = mul x, y        →     s = fma x, y, z
//   s = add p, z
//
// It runs before fusion, which would bring together products and sums that were written apart: an element of an
// array must have one value, wherever it is computed. For the same reason a product that anything but a sum uses
// is left alone.

const isSum = (stmt: Stmt): stmt is StmtOf<"prim"> =>
  stmt.kind === "prim" && (stmt.op === "add" || stmt.op === "sub") && isFloat(stmt.out[0].type);

function factorsOf(stmt: Stmt): readonly Atom[] | undefined {
  if (stmt.kind !== "prim" || !isFloat(stmt.out[0].type)) return undefined;
  const [x, y] = stmt.args;
  if (stmt.op === "pow" && y.kind === "const" && y.value === 2) return [x, x];
  return stmt.op === "mul" ? stmt.args : undefined;
}

/** The values that something other than a sum uses. */
function roundedIn(body: Block): Set<Atom> {
  const rounded = new Set<Atom>(body.results);
  walk(body.stmts, (stmt) => {
    if (isSum(stmt) && stmt.args[0] !== stmt.args[1]) return;
    for (const atom of [...stmt.args, ...stmt.blocks.flatMap(({ results }) => results)]) rounded.add(atom);
  });
  return rounded;
}

export function contract(body: Block): Block {
  const rounded = roundedIn(body);
  const within = (block: Block, products: Map<Atom, readonly Atom[]>): Block => ({
    ...block,
    stmts: block.stmts.flatMap((stmt) => {
      const factors = factorsOf(stmt);
      if (factors && !rounded.has(stmt.out[0])) products.set(stmt.out[0], factors);
      if (isSum(stmt)) return fused(stmt, products);
      // A callback is an expression of its own, though a branch is not.
      const blocks = stmt.blocks.map((inner) => within(inner, stmt.kind === "if" ? products : new Map()));
      return blocks.length > 0 ? { ...stmt, blocks } : stmt;
    }),
  });
  return within(body, new Map());
}

function fused(sum: StmtOf<"prim">, products: ReadonlyMap<Atom, readonly Atom[]>): readonly Stmt[] {
  const [x, y] = sum.args;
  const [left, right] = [products.get(x), products.get(y)];
  // Equal products must cancel, as in the cross product of parallel vectors.
  if (left && right && sum.op === "sub") return [sum];
  return built((b) => {
    const signed = (atom: Atom): Atom => (sum.op === "sub" ? b.op("neg", atom) : atom);
    const args = right ? [signed(right[0]), right[1], x] : left && [...left, signed(y)];
    b.emit(args ? { ...sum, op: "fma", args } : sum);
  });
}
