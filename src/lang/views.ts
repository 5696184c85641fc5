// Arrays that only rearrange others. Each is index arithmetic in a `tabulate`, which fusion removes.

import type { Atom } from "../ir/nodes.js";
import { int } from "../ir/nodes.js";
import { elementAt, generate, rowAt } from "./arrays.js";
import { dispatch } from "./control.js";
import { isConstant } from "./folder.js";
import { rectangular } from "./rectangle.js";
import { addSizes, checkedSize, multiplySizes } from "./sizes.js";
import { check, message, op, tracer } from "./tracer.js";
import { levelsOf, mapLevels, type ArrayTree } from "./tree.js";

/** The array of `size` elements whose element `i` is that of `array` at `source(i)`, unchecked. */
export function view(array: ArrayTree, size: Atom, source: (index: Atom) => Atom): ArrayTree {
  return generate(size, (index) => elementAt(array, source(index)));
}

export function slice(array: ArrayTree, start: Atom, end: Atom, step: Atom): ArrayTree {
  const inOrder = op("and", op("and", op("le", 0, start), op("le", start, end)), op("le", end, array.size));
  check(
    inOrder,
    message`The slice from ${start} to ${end} is out of bounds for an array of length ${array.size}.`,
  );
  check(op("le", 1, step), message`The step of a slice must be at least 1, but is ${step}.`);
  const span = op("sub", end, start);
  const size = isConstant(step, 1) ? span : op("add", op("div", op("sub", span, 1), step), 1);
  return view(array, size, (index) => op("add", start, op("mul", index, step)));
}

export function reverse(array: ArrayTree): ArrayTree {
  const last = op("sub", array.size, 1);
  return view(array, array.size, (index) => op("sub", last, index));
}

export function rotate(array: ArrayTree, by: Atom): ArrayTree {
  const ahead = op("mod", by, array.size);
  const seam = op("sub", array.size, ahead);
  return view(array, array.size, (index) =>
    op("select", op("lt", index, seam), op("add", index, ahead), op("sub", index, seam)),
  );
}

export function concat(arrays: readonly ArrayTree[]): ArrayTree {
  const starts: Atom[] = [int(0)];
  let size = arrays[0].size;
  for (const array of arrays.slice(1)) {
    starts.push(size);
    size = addSizes(size, array.size);
  }
  const joined = generate(size, (index) =>
    dispatch(index, starts, (k) => elementAt(arrays[k], op("sub", index, starts[k]))),
  );
  // If every array is empty, the result keeps their inner sizes.
  const levels = arrays.map(levelsOf);
  return mapLevels(joined, (level, k) => {
    if (level.exact) return level;
    const largest = levels.map((each) => each[k].size).reduce((a, b) => op("max", a, b));
    return { size: tracer().noteSize(largest), exact: false };
  });
}

export function transpose(array: ArrayTree): ArrayTree {
  const matrix = rectangular(array, "`transpose`");
  const columns = (matrix.element as ArrayTree).size;
  return generate(columns, (j) => generate(matrix.size, (i) => elementAt(rowAt(matrix, i), j)));
}

export function unflat(array: ArrayTree, rows: Atom, columns: Atom): ArrayTree {
  const count = multiplySizes(checkedSize(rows, "`unflat`"), checkedSize(columns, "`unflat`"));
  check(
    op("eq", count, array.size),
    message`An array of length ${array.size} cannot be unflattened to ${rows} × ${columns}.`,
  );
  return generate(rows, (i) => {
    const start = op("mul", i, columns);
    return view(array, columns, (j) => op("add", start, j));
  });
}
