// Bounds the memory that flattening takes. It gives every row its private arrays at once, where the program read
// plainly has one row's at a time. So the host takes the rows in batches that are just large enough to fill the device.
//
//   par n { (i) => region w; … }      →      loop ⌈n / k⌉ { (batch) => par k { (j) => region w; … } }

import { ceilDiv, clamp, mulAdd, pieceOf } from "../../ir/arithmetic.js";
import type { Operand } from "../../ir/builder.js";
import { type Atom, bytesPerElement, FALSE, type Par, real, type Stmt } from "../../ir/nodes.js";
import { isOutside } from "../../ir/walk.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Measured } from "./measure.js";

const regionsOf = (expanded: Par): Stmt[] => expanded.blocks[0].stmts.filter(({ kind }) => kind === "region");

/** No batch takes more than this, unless one row does. */
const MOST_BYTES = 2 ** 30;
const MOST_VECTORS = 4;

export function inBatches(
  l: LaunchBuilder,
  schedule: Schedule,
  expanded: Par,
  launch: (batch: Par) => void,
): void {
  const { b } = l;
  const [[count], outside] = [expanded.args, isOutside(expanded)];
  const even = regionsOf(expanded).filter(({ args: [size] }) => outside(size));
  if (even.length === 0) return launch(expanded);
  const perRow = even.reduce<Atom>(
    (sum, { args: [size], buffers }) =>
      mulAdd(b, b.convert("f32", b.op("max", size, 0)), bytesPerElement(buffers), sum),
    real(1),
  );
  const rowsIn = (bytes: Operand): Atom => b.convert("i32", b.op("div", bytes, perRow));
  const enough = b.op("max", rowsIn(schedule.batchBytes), l.workers);
  const length = clamp(b, enough, 1, rowsIn(b.op("min", l.spareBytes(), MOST_BYTES)));
  b.each(ceilDiv(b, count, length), (batch) => {
    const rows = pieceOf(b, batch, length, count);
    launch(l.loose(rows.count, (row, r) => r.inline(expanded.blocks[0], [b.op("add", rows.from, row)])));
  });
}

/** Whether the private arrays that are as long as their rows would leave too little memory, and threads take less. */
export function exceedsRoom(l: LaunchBuilder, expanded: Par, { elements, longest }: Measured): Atom {
  const { b } = l;
  const outside = isOutside(expanded);
  const uneven = regionsOf(expanded).flatMap(({ args: [size], buffers }) => (outside(size) ? [] : buffers));
  if (uneven.length === 0) return FALSE;
  // Each lane of a thread's vectors has room for the longest of their rows.
  const leaner = b.op("lt", b.op("mul", longest, MOST_VECTORS * l.target.lanes), elements);
  return b.op("and", leaner, b.op("lt", l.spareBytes(), b.op("mul", elements, bytesPerElement(uneven))));
}
