// Tiles for the caches and the registers of a CPU.

import { ceilDiv, mulAdd, range } from "../../../ir/arithmetic.js";
import { int, splitEvenly, type Atom } from "../../../ir/nodes.js";
import { sizeOf } from "../../../ir/walk.js";
import { Tidier } from "../../simplify/tidier.js";
import type { LaunchBuilder } from "../launch-builder.js";
import { bodyOf, type Nest } from "../nest.js";
import type { Schedule, Tiling } from "../schedule.js";
import { around, jointRound, productIn, transposedLoads, type Product } from "../tile-loads.js";
import { tileGrid } from "../tile-grid.js";

/** Packing a panel pays once this many rows use it. */
const FEWEST_ROWS = 64;

/** Computes the elements of several rows of one column together, so that they share what the column loads. */
function jointRows(l: LaunchBuilder, product: Product, indices: readonly (readonly Atom[])[]): void {
  const { loop, body } = product;
  const [before, after] = around(product);
  const copies = indices.map(() => new Tidier(l.b));
  copies.forEach((r, k) => r.inline({ ...body, stmts: before }, indices[k]));
  const start = copies.flatMap((r) => r.atoms(loop.args.slice(1)));
  const results = l.b.loop(copies[0].atom(loop.args[0]), start, (k, state) =>
    jointRound(copies, loop, k, state),
  );
  splitEvenly(results, copies.length).forEach((values, k) => {
    copies[k].bind(loop.out, values);
    copies[k].stmts(after);
  });
}

/**
 * A task is a strip of columns as wide as a few vectors. The vectoriser packs what those columns read into a
 * panel, and a few rows at a time then pass over it with all their accumulators in registers.
 */
export function productTiles(
  l: LaunchBuilder,
  schedule: Schedule & { readonly wanted: Atom },
  nest: Nest,
): Tiling | undefined {
  const product = productIn(nest);
  if (!product) return undefined;
  const { b, target } = l;
  const accumulators =
    (target.lanes > 8 ? 16 : 8) / Math.max(product.loop.out.length, sizeOf([product.loop]) / 16);
  const height = accumulators >= 8 ? 4 : accumulators >= 2 ? 2 : 1;
  const vectors = accumulators >= 16 ? 4 : accumulators >= 4 ? 2 : 1;

  const launch = (): void => {
    const [rows, columns] = nest.dimensions.slice(-2).map(({ count }) => count);
    const width = vectors * target.lanes;
    const bands = ceilDiv(b, ceilDiv(b, schedule.wanted, 4), b.op("max", ceilDiv(b, columns, width), 1));
    const grid = tileGrid(l, nest, b.op("max", ceilDiv(b, rows, bands), FEWEST_ROWS), int(width));
    const strip = (task: Atom): void => {
      const tile = grid.tile(task);
      const last = b.op("sub", tile.rows.count, 1);
      const column = (j: Atom): Atom[] => {
        // A last step that is short repeats its final row.
        const row = (step: Atom, k: number): Atom => b.op("min", mulAdd(b, step, height, k), last);
        b.each(ceilDiv(b, tile.rows.count, height), (step) =>
          jointRows(
            l,
            product,
            range(height).map((k) => tile.indices(row(step, k), j)),
          ),
        );
        return [];
      };
      b.emit({ ...b.looseParallel(tile.columns.count, column, l.site), vectors });
    };
    schedule.tasks(
      l.loose(grid.count, strip),
      { label: "tiled_reduce", summary: "map-map-reduce, tiled in registers" },
      grid.model,
    );
  };
  return { summary: "the nest is tiled in registers", shortestSide: 4, launch };
}

/**
 * Within a tile the loops change places, so that each lane runs along a row of the source. The vectoriser
 * then packs those rows into a panel, transposing in registers.
 */
export function transposedTiles(l: LaunchBuilder, schedule: Schedule, nest: Nest): Tiling | undefined {
  if (transposedLoads(nest).length === 0) return undefined;
  const { b } = l;
  const launch = (): void => {
    const side = l.size({
      class: "tile_size",
      label: "tile_size",
      summary: "the side of a transposed tile",
      usual: 128,
      most: 1024,
    });
    const grid = tileGrid(l, nest, int(side), int(side));
    const copy = (task: Atom, r: Tidier): void => {
      const tile = grid.tile(task);
      const column = (j: Atom): Atom[] => (
        b.each(tile.rows.count, (i) => r.inline(bodyOf(nest), tile.indices(i, j))),
        []
      );
      b.emit({ ...b.looseParallel(tile.columns.count, column, l.site), vectors: l.target.lanes > 8 ? 2 : 4 });
    };
    schedule.tasks(
      l.loose(grid.count, copy),
      { label: "transpose", summary: "map with a transposition, in tiles" },
      grid.model,
    );
  };
  return { summary: "the transposition is tiled", shortestSide: 16, launch };
}
