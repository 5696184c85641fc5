// Making, reading and updating arrays, on trees.

import { newVar, varLike, type Atom } from "../ir/nodes.js";
import { checkSameShape, rectangular } from "./rectangle.js";
import { misuse, site } from "./site.js";
import { checkEqualLengths, checkIndex, generalise, measure } from "./sizes.js";
import { age, op, tracer } from "./tracer.js";
import {
  leavesOf,
  list,
  mapLeaves,
  mapLevels,
  scalar,
  withLeaves,
  type ArrayTree,
  type Tree,
} from "./tree.js";

export const NO_FIELDS =
  "An array's elements must hold at least one scalar, but these are empty tuples or records.";

/** `size` must be known not to be negative. */
export function generate(size: Atom, make: (index: Atom) => Tree): ArrayTree {
  const t = tracer();
  t.noteSize(size);
  const index = newVar("i32");
  let element!: Tree;
  const body = t.block([index], () => leavesOf((element = make(t.noteSize(index)))));
  if (body.results.length === 0) misuse(NO_FIELDS);
  const out = body.results.map((result) => newVar(result.type, result.rank + 1));
  t.add({ kind: "tabulate", out, args: [size], blocks: [body], site: site() });
  return list(size, mapLevels(withLeaves(element, out), generalise));
}

/** Does not check the index. */
export function elementAt(array: ArrayTree, index: Atom): Tree {
  return measure(mapLeaves(array.element, (leaf) => tracer().index(leaf, index)));
}

export const rowAt = (array: ArrayTree, index: Atom): ArrayTree => elementAt(array, index) as ArrayTree;

/** Of an array of scalars. */
export const scalarAt = (array: ArrayTree, index: Atom): Atom => tracer().index(leavesOf(array)[0], index);

export function mapArray(array: ArrayTree, change: (element: Tree, index: Atom) => Tree): ArrayTree {
  return generate(array.size, (index) => change(elementAt(array, index), index));
}

export function zipArrays(arrays: readonly ArrayTree[]): ArrayTree {
  for (const other of arrays) checkEqualLengths(arrays[0].size, other.size, "The arrays given to `zip`");
  // The oldest size is the likeliest to come from outside an enclosing map.
  const size = arrays.map((array) => array.size).reduce((a, b) => (age(b) < age(a) ? b : a));
  return list(size, { kind: "tuple", items: arrays.map((array) => array.element) });
}

export function update(array: ArrayTree, index: Atom, element: Tree): ArrayTree {
  checkIndex(index, array.size);
  const [target, value] = [rectangular(array, "`with`"), rectangular(element, "`with`")];
  checkSameShape(target.element, value, "`with`");
  const values = leavesOf(value);
  const updated = leavesOf(target).flatMap((leaf, k) =>
    tracer().add({ kind: "update", out: [varLike(leaf)], args: [leaf, values[k], index], site: site() }),
  );
  return withLeaves(target, updated);
}

export function scatter(array: ArrayTree, indices: ArrayTree, elements: ArrayTree): ArrayTree {
  checkEqualLengths(indices.size, elements.size, "The indices and values of `scatter`");
  const [target, values] = [rectangular(array, "`scatter`"), rectangular(elements, "`scatter`")];
  checkSameShape(target.element, values.element, "`scatter`", [target.size, values.size]);
  const args = [indices.size, ...[indices, target, values].flatMap(leavesOf)];
  const out = leavesOf(target).map(varLike);
  return withLeaves(target, tracer().add({ kind: "scatter", out, args, site: site() }));
}

export function filter(array: ArrayTree, flags: ArrayTree): ArrayTree {
  const t = tracer();
  const out = [newVar("i32"), ...leavesOf(array).map(varLike)];
  const args = [array.size, ...leavesOf(flags), ...leavesOf(array)];
  const [count, ...kept] = t.add({ kind: "filter", out, args, site: site() });
  return list(t.noteSize(count), withLeaves(array.element, kept));
}

export function partition(array: ArrayTree, flags: ArrayTree): ArrayTree[] {
  const passed = filter(array, flags);
  const others = generate(array.size, (index) => scalar(op("not", scalarAt(flags, index))));
  return [passed, filter(array, others)];
}

/** Orders elements that hold no arrays by a key from 0 up to `buckets`, keeping the order of equal ones. */
export function bucket(array: ArrayTree, buckets: number, key: (element: Tree) => Atom): ArrayTree {
  const t = tracer();
  const [index, leaves] = [newVar("i32"), leavesOf(array)];
  const blocks = [t.block([index], () => [key(elementAt(array, index))])];
  const args = [array.size, ...leaves];
  return withLeaves(
    array,
    t.add({ kind: "bucket", buckets, out: leaves.map(varLike), args, blocks, site: site() }),
  );
}
