// Covers the last two dimensions of a nest with tiles, once for each index of the dimensions before them.

import { ceilDiv, pieceOf } from "../../ir/arithmetic.js";
import type { Atom, Par } from "../../ir/nodes.js";
import type { LaunchBuilder } from "./launch-builder.js";
import { totalOf, unflatten, type Nest } from "./nest.js";

export interface Tile {
  readonly rows: { readonly from: Atom; readonly count: Atom };
  readonly columns: { readonly from: Atom; readonly count: Atom };
  /** All the indices of the nest, for a place within the tile. */
  indices(row: Atom, column: Atom): Atom[];
}

export interface TileGrid {
  readonly count: Atom;
  /** Does as much work as all the tiles. */
  readonly model: Par;
  tile(number: Atom): Tile;
}

export function tileGrid(l: LaunchBuilder, nest: Nest, height: Atom, width: Atom): TileGrid {
  const { b } = l;
  const counts = nest.dimensions.map(({ count }) => count);
  const [rowCount, columnCount] = counts.slice(-2);
  const tiles = [...counts.slice(0, -2), ceilDiv(b, rowCount, height), ceilDiv(b, columnCount, width)];
  const tile = (number: Atom): Tile => {
    const at = unflatten(b, number, tiles);
    const [down, across] = at.splice(-2);
    const [rows, columns] = [pieceOf(b, down, height, rowCount), pieceOf(b, across, width, columnCount)];
    return {
      rows,
      columns,
      indices: (row, column) => [...at, b.op("add", rows.from, row), b.op("add", columns.from, column)],
    };
  };
  return { count: totalOf(l, tiles), model: nest.outermost, tile };
}
