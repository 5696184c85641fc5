// A few programs of different shapes, which each bundle must get right.

import { add, array, entry, f32, i32, i64, ragged, replicate, u8 } from "kenaz";
import type { Context } from "kenaz";

const statistics = entry("statistics", [array(i32)], (xs) => ({
  squares: xs.map((x) => i64(x).mul(i64(x))).sum(),
  running: xs.scan(add, 0).get(xs.length.sub(2)),
  kept: xs.filter((x) => x.mod(3).eq(0)).length,
  bins: replicate(4, i32(0)).reduceByIndex(
    add,
    0,
    xs.map((x) => x.and(3)),
    xs.map(() => i32(1)),
  ),
}));
const rowSums = entry("rowSums", [ragged(f32)], (rows) => rows.map((row) => row.sum()));
const brighten = entry("brighten", [array(u8)], (xs) => xs.map((x) => x.add(100)));
const lookUp = entry("lookUp", [array(i32), array(i32)], (xs, at) => at.map((i) => xs.get(i)));

const COUNT = 2 ** 17;

export const EXPECTED = {
  squares: `${(BigInt(COUNT - 1) * BigInt(COUNT) * BigInt(2 * COUNT - 1)) / 6n}`,
  running: (((COUNT - 2) * (COUNT - 1)) / 2) | 0,
  kept: Math.ceil(COUNT / 3),
  bins: Array<number>(4).fill(COUNT / 4),
  rowSums: [3, 0, 3.5],
  brightened: [100, 101, 44],
  failure: "ProgramError",
};

export async function exercise(ctx: Context) {
  const info = await ctx.info();
  const numbers = new Int32Array(COUNT).map((_, i) => i);
  const { squares, running, kept, bins } = await ctx.run(statistics, numbers);
  const results = {
    squares: `${squares}`,
    running,
    kept,
    bins: [...bins],
    failure: await ctx.run(lookUp, [1, 2], [0, 2]).catch((error: Error) => error.name),
    rowSums: [...(await ctx.run(rowSums, [[1, 2], [], [3.5]]))],
    brightened: [...(await ctx.run(brighten, [0, 1, 200]))],
  };
  return { info, results };
}
