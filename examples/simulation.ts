// Conway's Life on a torus. The board stays on the device: each call takes the last one's result, and only
// the population comes back.

import assert from "node:assert/strict";
import { add, array, entry, i32, loop, newContext, u8 } from "kenaz";

const Board = array(u8, "height", "width");
const SHIFTS = [-1, 0, 1];

const advance = entry("advance", [Board, i32], (start, generations) => {
  const board = loop(generations, start, (cells) =>
    cells.map((row, y) =>
      row.map((alive, x) => {
        const block = SHIFTS.flatMap((dy) => SHIFTS.map((dx) => cells.rotate(dy).get(y).rotate(dx).get(x)));
        const neighbours = block.reduce(add).sub(alive);
        return u8(neighbours.or(alive).eq(3));
      }),
    ),
  );
  const population = board
    .flat()
    .map((cell) => i32(cell))
    .sum();
  return { board, population };
});

// The R-pentomino: five cells that take 1103 generations to settle. The board is wide enough that the gliders
// it sends out meet nothing in that time.
const SIDE = 640;
const data = new Uint8Array(SIDE * SIDE);
for (const at of [1, 2, SIDE, SIDE + 1, 2 * SIDE + 1]) data[at] = 1;

const ctx = newContext();
let board = await ctx.newArray(Board, { data, shape: [SIDE, SIDE] });
let population = 5;
for (let generation = 0; generation < 1103;) {
  const steps = Math.min(100, 1103 - generation);
  const last = board;
  ({ board, population } = await ctx.call(advance, last, steps));
  last.free();
  generation += steps;
  console.log(`Generation ${String(generation).padStart(4)}: ${population} cells`);
}
const { bytesToDevice, bytesFromDevice } = await ctx.report();
console.log(`${bytesToDevice} bytes went to the device, and ${bytesFromDevice} came back.`);
await ctx.free();

assert.equal(population, 116);
console.log("The result agrees with the pattern's known final population.");
