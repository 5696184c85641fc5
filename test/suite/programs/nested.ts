// Every combinator inside another. The programs of each list share one signature, and none can fail.

import { add, array, cond, entry, i32, iota, loop, ragged, replicate, select, unzip } from "kenaz";
import type { Arr, I32, Ragged } from "kenaz";
import { integers, offsetsOf } from "../../support/data.js";
import { addRows, compose, composeAll, composeRows, type Pair } from "./operators.js";

const regular = (name: string, body: (rows: Arr<Arr<Pair>>, width: I32) => object) =>
  entry(name, [array([i32, i32], "n", "m")], (rows) => body(rows, rows.transpose().length));

export function regularArguments(rows: number, columns: number) {
  const field = (seed: number) => ({
    data: integers(rows * columns, -100, 100, seed),
    shape: [rows, columns],
  });
  return [[field(1), field(2)]] as const;
}

const firsts = (row: Arr<Pair>): Arr<I32> => unzip(row)[0];

const rowReductions = regular("rowReductions", (rows) =>
  rows.map((row) => [composeAll(row), firsts(row).sum()]),
);

const rowScans = regular("rowScans", (rows) =>
  rows.map((row) => row.scan(compose, [0, 0], { exclusive: true })),
);

const reshapes = regular("reshapes", (rows, width) =>
  rows.map(firsts).transpose().flat().unflat(rows.length, width),
);

const rowOperators = regular("rowOperators", (rows, width) => {
  const neutral = replicate(width, [i32(0), i32(0)]);
  const places = iota(rows.length).map((i) => i.xor(3));
  const zeros = replicate(width, i32(0));
  return [
    rows.reduce(composeRows, neutral),
    rows.scan(composeRows, neutral),
    rows.map(firsts).scatter(
      places,
      rows.map((row) => unzip(row)[1]),
    ),
    replicate(3, zeros).reduceByIndex(
      addRows,
      zeros,
      places.map((i) => i.mod(4)),
      rows.map(firsts),
    ),
  ];
});

const rowUpdates = regular("rowUpdates", (rows, width) =>
  rows.map((row, r) => {
    const [xs, ys] = unzip(row);
    const swept = loop(width.sub(1), xs, (state, i) => state.with(i.add(1), state.get(i).add(ys.get(i))));
    const chosen = cond(
      r.mod(3).eq(0),
      () => swept,
      () =>
        swept.scatter(
          ys.map((_, i) => i.mul(2)),
          ys,
        ),
    );
    return iota(5).reduceByIndex(
      add,
      0,
      xs.map((x) => x.mod(6)),
      chosen,
    );
  }),
);

const threeDeep = regular("threeDeep", (rows) =>
  rows.map((row) => composeAll(row.map(([x, y]) => composeAll(iota(x.mod(4)).map((i) => [i.add(x), y]))))),
);

export const REGULAR = [rowReductions, rowScans, reshapes, rowOperators, rowUpdates, threeDeep];

const irregular = (name: string, body: (rows: Ragged<Pair>) => object) =>
  entry(name, [ragged([i32, i32])], body);

export function raggedArguments(lengths: ArrayLike<number>) {
  const offsets = offsetsOf(lengths);
  const field = (seed: number) => integers(offsets[lengths.length], -100, 100, seed);
  return [{ offsets, data: [field(1), field(2)] }] as const;
}

const raggedReductions = irregular("raggedReductions", (rows) =>
  rows.map((row, i) => [composeAll(row), select(row.length.gt(0), i, -1)]),
);

const raggedScans = irregular("raggedScans", (rows) =>
  rows
    .flat()
    .reverse()
    .split(rows.offsets)
    .mapRagged((row) => row.scan(compose, [0, 0])),
);

const raggedFilters = irregular("raggedFilters", (rows) =>
  rows.mapRagged((row, i) => firsts(row).filter((x) => x.add(i).mod(3).ne(0))),
);

const expansions = irregular("expansions", (rows) =>
  rows.flat().flatMap(([x, y]) => iota(x.mod(4)).map((i) => i.add(y))),
);

export const RAGGED = [raggedReductions, raggedScans, raggedFilters, expansions];
