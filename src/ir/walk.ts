// Read-only questions about IR.

import type { Atom, Block, Buffer, Stmt, Var } from "./nodes.js";

/** Visits each statement, and then those inside it. */
export function walk(stmts: readonly Stmt[], visit: (stmt: Stmt) => void): void {
  for (const stmt of stmts) {
    visit(stmt);
    for (const block of stmt.blocks) walk(block.stmts, visit);
  }
}

export function contains(stmts: readonly Stmt[], test: (stmt: Stmt) => boolean): boolean {
  return stmts.some((stmt) => test(stmt) || stmt.blocks.some((block) => contains(block.stmts, test)));
}

export function containsKind(stmts: readonly Stmt[], ...kinds: Stmt["kind"][]): boolean {
  return contains(stmts, (stmt) => kinds.includes(stmt.kind));
}

export function sizeOf(stmts: readonly Stmt[]): number {
  let size = 0;
  walk(stmts, () => size++);
  return size;
}

const freeVarsCache = new WeakMap<Stmt, readonly Var[]>();

/** The variables that a statement takes from outside itself. */
export function usedBy(stmt: Stmt): readonly Atom[] {
  if (stmt.blocks.length === 0) return stmt.args;
  let used = freeVarsCache.get(stmt);
  if (!used) {
    const all = [...stmt.args, ...stmt.blocks.flatMap(freeVars)];
    used = [...new Set(all.filter((atom) => atom.kind === "var"))];
    freeVarsCache.set(stmt, used);
  }
  return used;
}

/** In order of first use. */
export function freeVars(block: Block): Var[] {
  const bound = new Set<Atom>(block.params);
  const free = new Set<Var>();
  const use = (atom: Atom): void => {
    if (atom.kind === "var" && !bound.has(atom)) free.add(atom);
  };
  for (const stmt of block.stmts) {
    usedBy(stmt).forEach(use);
    for (const v of stmt.out) bound.add(v);
  }
  block.results.forEach(use);
  return [...free];
}

/** The statement that binds each variable, at any depth. */
export function definitions(stmts: readonly Stmt[]): Map<Atom, Stmt> {
  const found = new Map<Atom, Stmt>();
  walk(stmts, (stmt) => stmt.out.forEach((v) => found.set(v, stmt)));
  return found;
}

const READ_ONLY: ReadonlySet<Stmt["kind"]> = new Set([
  "load",
  "loadUniform",
  "read",
  "loop",
  "repeat",
  "par",
]);

/** The buffers that this statement itself, apart from its blocks, may change. */
export function changedBy(stmt: Stmt): readonly Buffer[] {
  if (READ_ONLY.has(stmt.kind)) return [];
  return stmt.kind === "copy" ? stmt.buffers.slice(0, 1) : stmt.buffers;
}

export function changedBuffers(stmts: readonly Stmt[]): Set<Buffer> {
  const changed = new Set<Buffer>();
  walk(stmts, (stmt) => changedBy(stmt).forEach((buffer) => changed.add(buffer)));
  return changed;
}

/** In order of first use. */
export function buffersOf(stmts: readonly Stmt[]): Set<Buffer> {
  const found = new Set<Buffer>();
  walk(stmts, (stmt) => stmt.buffers.forEach((buffer) => found.add(buffer)));
  return found;
}

/** Whether the statement gives `buffers[0]` new memory. */
export function assigns(stmt: Stmt): boolean {
  return stmt.kind === "alloc" || stmt.kind === "copy" || stmt.kind === "move" || stmt.kind === "constant";
}

/** The buffers that get their memory within these statements. In a `par`, each iteration has its own. */
export function assignedBuffers(stmts: readonly Stmt[]): Set<Buffer> {
  const assigned = new Set<Buffer>();
  walk(stmts, (stmt) => assigns(stmt) && assigned.add(stmt.buffers[0]));
  return assigned;
}

/** Whether it only computes or renames scalars, and so may run anywhere. */
export const isPure = ({ kind }: Stmt): boolean => kind === "prim" || kind === "alias";

export const isLoop = (stmt: Stmt): boolean =>
  stmt.kind === "par" || stmt.kind === "loop" || stmt.kind === "repeat" || stmt.kind === "bucket";

/** How many loops deep these statements go. */
export function loopDepth(stmts: readonly Stmt[]): number {
  let deepest = 0;
  for (const stmt of stmts) {
    for (const block of stmt.blocks)
      deepest = Math.max(deepest, loopDepth(block.stmts) + Number(isLoop(stmt)));
  }
  return deepest;
}

/** The `seeds`, and every variable computed from them. Control flow counts as a whole. */
export function dependents(stmts: readonly Stmt[], seeds: readonly Atom[]): Set<Atom> {
  const tainted = new Set<Atom>(seeds);
  for (const stmt of stmts) {
    if (usedBy(stmt).some((atom) => tainted.has(atom))) stmt.out.forEach((v) => tainted.add(v));
  }
  return tainted;
}

/** Those of `stmts` that `wanted` is computed from, in order. */
export function sliceFor(stmts: readonly Stmt[], wanted: readonly Atom[]): Stmt[] {
  const needed = new Set<Atom>(wanted);
  const slice: Stmt[] = [];
  for (let k = stmts.length - 1; k >= 0; k--) {
    if (!stmts[k].out.some((v) => needed.has(v))) continue;
    slice.push(stmts[k]);
    for (const atom of usedBy(stmts[k])) needed.add(atom);
  }
  return slice.reverse();
}

export const isAssertion = (stmt: Stmt): boolean => stmt.kind === "check" && stmt.failure.asserted === true;

/** Tells the values that a statement takes from outside from those that it binds. */
export function isOutside(stmt: Stmt): (atom: Atom) => boolean {
  const used = new Set(usedBy(stmt));
  return (atom) => atom.kind === "const" || used.has(atom);
}

/** The first site that a statement has or holds. */
export function siteIn(stmt: Stmt): string {
  let site: string | undefined;
  walk([stmt], (inner) => (site ??= inner.site));
  return site ?? "";
}
