// Sizes of new arrays, which must stay within an i32.

import type { Builder } from "../../../ir/builder.js";
import { int, newBuffer, type Atom, type Buffer, type Failure } from "../../../ir/nodes.js";
import { plainOperator, prefix } from "../../../ir/operators.js";
import { MAX_SIZE } from "../../../ir/scalars.js";

const tooLarge = (site: string = ""): Failure => ({
  text: [`An array would have more than ${MAX_SIZE} elements`],
  site,
});

const productFits = (b: Builder, x: Atom, y: Atom): Atom =>
  b.op("or", b.op("le", y, 1), b.op("le", x, b.op("quot", MAX_SIZE, y)));

/** How many scalars `rows` rows of one shape hold. A size of rows that are never made may be anything. */
export function scalarCount(b: Builder, rows: Atom, shape: readonly Atom[], site?: string): Atom {
  const sizes = [rows, ...shape.map((size) => b.op("max", size, 0))];
  const empty = sizes.map((size) => b.op("eq", size, 0)).reduce((x, y) => b.op("or", x, y));
  return sizes.reduce((count, size) => {
    b.check(b.op("or", empty, productFits(b, count, size)), tooLarge(site));
    return b.op("mul", count, size);
  });
}

/** A buffer for `offsetsFrom`, with room for `count` sizes. */
export const newSizes = (b: Builder, count: Atom): Buffer => b.alloc(newBuffer("i32"), b.op("add", count, 1));

/** The `count` + 1 running totals of some sizes, from 0. */
export function offsetsFrom(b: Builder, sizes: Buffer, count: Atom, site?: string): Buffer {
  const offsets = newSizes(b, count);
  const total = (k: Atom): void => {
    const size = b.op("select", b.op("lt", k, count), b.load(sizes, k), 0);
    const [, [before]] = prefix(b, plainOperator(b, "add", size), [int(0)], [size]);
    // No size is negative, so the first total to overflow is.
    b.check(b.op("le", 0, before), tooLarge(site));
    b.store(offsets, k, before);
  };
  b.parEach(b.op("add", count, 1), total, site);
  return offsets;
}
