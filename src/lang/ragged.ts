// Between arrays of rows, and their elements laid end to end with offsets.

import { int, newVar, type Atom } from "../ir/nodes.js";
import { MAX_SIZE } from "../ir/scalars.js";
import { elementAt, generate, rowAt, scalarAt } from "./arrays.js";
import { isConstant } from "./folder.js";
import { reduceWith } from "./folds.js";
import { site } from "./site.js";
import { addSizes, multiplySizes } from "./sizes.js";
import { check, message, op, tracer } from "./tracer.js";
import { leavesOf, list, scalar, withLeaves, type ArrayTree, type RaggedTree } from "./tree.js";
import { view } from "./views.js";

function joinUneven(rows: ArrayTree): { data: ArrayTree; offsets: Atom } {
  const t = tracer();
  const joined = leavesOf(rows).map((leaf) => {
    const out = [newVar(leaf.type, leaf.rank - 1), newVar("i32", 1)];
    return t.add({ kind: "flat", out, args: [leaf], site: site() });
  });
  const leaves = joined.map(([data]) => data);
  const element = withLeaves((rows.element as ArrayTree).element, leaves);
  return { data: list(t.noteSize(t.length(leaves[0])), element), offsets: joined[0][1] };
}

export function flat(rows: ArrayTree): ArrayTree {
  const { size: width, exact } = rows.element as ArrayTree;
  if (!exact) return joinUneven(rows).data;
  return generate(multiplySizes(rows.size, width), (index) =>
    elementAt(rowAt(rows, op("quot", index, width)), op("rem", index, width)),
  );
}

export function toRagged(rows: ArrayTree): RaggedTree {
  const { size: width, exact } = rows.element as ArrayTree;
  const count = addSizes(rows.size, int(1));
  if (exact) {
    const data = flat(rows);
    return { kind: "ragged", items: [generate(count, (index) => scalar(op("mul", index, width))), data] };
  }
  const { data, offsets } = joinUneven(rows);
  return { kind: "ragged", items: [list(count, scalar(offsets)), data] };
}

export function rowCount({ items: [offsets] }: RaggedTree): Atom {
  const sum = tracer().definition(offsets.size);
  const isSuccessor = sum?.kind === "prim" && sum.op === "add" && isConstant(sum.args[1], 1);
  return tracer().noteSize(isSuccessor ? sum.args[0] : op("sub", offsets.size, 1));
}

/** Does not check the index. */
export function raggedRow({ items: [offsets, data] }: RaggedTree, row: Atom): ArrayTree {
  const [start, end] = [scalarAt(offsets, row), scalarAt(offsets, op("add", row, 1))];
  return view(data, op("sub", end, start), (index) => op("add", start, index));
}

export function split(data: ArrayTree, offsets: ArrayTree): RaggedTree {
  const rule = "The offsets of `split` must rise from 0 to the array's length";
  const ragged: RaggedTree = { kind: "ragged", items: [offsets, data] };
  check(op("lt", 0, offsets.size), message`${rule}, ${data.size}, but there are none.`);
  const rows = rowCount(ragged);
  const [first, last] = [scalarAt(offsets, int(0)), scalarAt(offsets, rows)];
  const spans = op("and", op("eq", first, 0), op("eq", last, data.size));
  check(spans, message`${rule}, ${data.size}, but run from ${first} to ${last}.`);

  // A check inside a `tabulate` that nothing reads could be dropped, so the search gives its verdict here.
  const falls = generate(rows, (row) => {
    const next = op("add", row, 1);
    return scalar(op("select", op("lt", scalarAt(offsets, next), scalarAt(offsets, row)), next, MAX_SIZE));
  });
  const fall = reduceWith(falls, "min", int(MAX_SIZE));
  const at = op("min", fall, rows);
  const [before, after] = [scalarAt(offsets, op("max", op("sub", at, 1), 0)), scalarAt(offsets, at)];
  check(op("eq", fall, MAX_SIZE), message`${rule}, but fall from ${before} to ${after} at index ${at}.`);
  return ragged;
}
