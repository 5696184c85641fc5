// Sizes: checking them, measuring them, and carrying them out of the block that computed them.

import { int, sameAtom, type Atom, type Var } from "../ir/nodes.js";
import { Rewriter } from "../ir/rewriter.js";
import { MAX_SIZE } from "../ir/scalars.js";
import { check, message, op, tracer } from "./tracer.js";
import { leavesOf, mapLevels, type Level, type Tree } from "./tree.js";

/**
 * Computes, in the open block, a size from a block that has closed. Undefined if it depends on anything of
 * that block but arithmetic and declared sizes; not exact if it took a declared size for a measured one.
 */
export function hoist(size: Atom): Level | undefined {
  const t = tracer();
  const needed = new Set<Var>();
  const pending = [size];
  for (let atom = pending.pop(); atom; atom = pending.pop()) {
    if (atom.kind === "const" || t.sees(atom) || needed.has(atom)) continue;
    needed.add(atom);
    const [declared, stmt] = [t.declared.get(atom), t.definition(atom)];
    if (declared) pending.push(declared);
    else if (stmt?.kind === "prim") pending.push(...stmt.args);
    else return undefined;
  }
  const copy = new Rewriter(t);
  let exact = true;
  for (const v of [...needed].sort((a, b) => a.id - b.id)) {
    const [declared, stmt] = [t.declared.get(v), t.definition(v)];
    if (declared) {
      copy.bind([v], [copy.atom(declared)]);
      exact = false;
    } else if (stmt) copy.stmts([stmt]);
  }
  // The check on the size stays inside the block, which may never run, or be dropped.
  const outside = copy.atom(size);
  return { size: t.isSize(outside) ? outside : t.noteSize(op("max", outside, 0)), exact };
}

/** What a level of one element, made in a block that has closed, says of all the elements. */
export function generalise(level: Level): Level {
  const outside = hoist(level.size);
  return outside
    ? { size: outside.size, exact: level.exact && outside.exact }
    : { size: int(0), exact: false };
}

/** Gives the outermost arrays their lengths, where these are not known. */
export function measure<T extends Tree>(tree: T): T {
  const t = tracer();
  return mapLevels(tree, (level, _, outermost) => {
    if (level.exact || !outermost) return level;
    const size = t.noteSize(t.length(leavesOf(level)[0]));
    t.declare(size, level.size);
    return { size, exact: true };
  });
}

export function checkedSize(size: Atom, what: string): Atom {
  if (!tracer().isSize(size))
    check(op("le", 0, size), message`The size ${size} given to ${what} is negative.`);
  return tracer().noteSize(size);
}

export function checkIndex(index: Atom, length: Atom): void {
  const inRange = op("and", op("le", 0, index), op("lt", index, length));
  check(inRange, message`Index ${index} is out of bounds for an array of length ${length}.`);
}

export function checkEqualLengths(a: Atom, b: Atom, what: string): void {
  // Earlier checks may imply this one, but what relies on it may move away from them.
  if (sameAtom(a, b)) return;
  check(op("eq", a, b), message`${what} must have equal lengths, but have ${a} and ${b}.`);
  tracer().noteEqual(a, b);
}

const TOO_MANY = "more than the 2147483647 (2^31 - 1) that an array can hold";

export function addSizes(a: Atom, b: Atom): Atom {
  check(op("le", a, op("sub", MAX_SIZE, b)), message`${a} + ${b} elements are ${TOO_MANY}.`);
  return tracer().noteSize(op("add", a, b));
}

export function multiplySizes(a: Atom, b: Atom): Atom {
  check(op("le", a, op("quot", MAX_SIZE, op("max", b, 1))), message`${a} × ${b} elements are ${TOO_MANY}.`);
  return tracer().noteSize(op("mul", a, b));
}
