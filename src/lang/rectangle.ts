// Where the language needs a rectangle, these make sure of one at run time.

import { FALSE, newVar, sameAtom, varLike, type Atom } from "../ir/nodes.js";
import { site } from "./site.js";
import { check, message, op, tracer } from "./tracer.js";
import { childrenOf, list, mapChildren, scalar, type Tree } from "./tree.js";

const USE_RAGGED = "For rows of differing lengths, use `mapRagged`, which allows them at one level.";

/** The same value with every level exact. `user` names what needs that. */
export function rectangular<T extends Tree>(tree: T, user: string): T {
  const t = tracer();
  // The first leaf under a level settles it for the others.
  const visit = (node: Tree, around: readonly { size: Atom; exact: boolean; settled?: Atom }[]): Tree => {
    if (node.kind === "array") {
      const level = { size: node.size, exact: node.exact, settled: node.exact ? node.size : undefined };
      const element = visit(node.element, [...around, level]);
      return list(level.settled ?? node.size, element);
    }
    if (node.kind !== "scalar") return mapChildren(node, (child) => visit(child, around));
    if (around.every((level) => level.exact)) return node;
    const inner = around.slice(1);
    const text = [`Rows must have one length in ${user}, but have `, " and ", `. ${USE_RAGGED}`];
    const [array, ...sizes] = t.add({
      kind: "rectangle",
      out: [varLike(node.atom), ...inner.map(() => newVar("i32"))],
      args: [node.atom, ...inner.map((level) => level.size)],
      failure: { text, site: site() },
      site: site(),
    });
    inner.forEach((level, k) => (level.settled ??= t.noteSize(sizes[k])));
    return scalar(array);
  };
  return visit(tree, []) as T;
}

/** Whether one of the sizes is zero. */
export function anyEmpty(sizes: readonly Atom[]): Atom {
  return sizes.reduce((empty, size) => op("or", empty, op("eq", size, 0)), FALSE);
}

/** Checks that two rectangular values have one shape, unless an array around them, of a size in `around`, is empty. */
export function checkSameShape(wanted: Tree, given: Tree, user: string, around: readonly Atom[] = []): void {
  let inner = around;
  if (wanted.kind === "array" && given.kind === "array") {
    if (!sameAtom(wanted.size, given.size)) {
      const agree = op("or", anyEmpty(around), op("eq", wanted.size, given.size));
      check(
        agree,
        message`Rows must have one length in ${user}, but have ${wanted.size} and ${given.size}. ${USE_RAGGED}`,
      );
    }
    inner = [...around, wanted.size];
  }
  const others = childrenOf(given);
  childrenOf(wanted).forEach((child, k) => checkSameShape(child, others[k], user, inner));
}
