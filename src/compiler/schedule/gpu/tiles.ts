// Tiles in local memory: a group reads each tile with neighbouring threads on neighbouring addresses.

import { ceilDiv, mulAdd, pieceOf, range } from "../../../ir/arithmetic.js";
import { type Atom, type Buffer, int, splitEvenly } from "../../../ir/nodes.js";
import { sizeOf, sliceFor, usedBy } from "../../../ir/walk.js";
import { isContiguous, stridesIn } from "../../analysis/strides.js";
import { Tidier } from "../../simplify/tidier.js";
import type { KernelLabel, LaunchBuilder } from "../launch-builder.js";
import { bodyOf, type Nest } from "../nest.js";
import type { Tiling } from "../schedule.js";
import { type Tile, tileGrid, type TileGrid } from "../tile-grid.js";
import {
  around,
  fetchAt,
  jointRound,
  type Product,
  productIn,
  type TileLoad,
  transposedLoads,
} from "../tile-loads.js";
import { Group, localBytes, newLocal } from "./group.js";

const MOST_GROUPS = 2 ** 15;
const USUAL_SIDE = 16;

function launchTiles(
  l: LaunchBuilder,
  label: KernelLabel,
  grid: TileGrid,
  groupSize: number,
  job: (group: Group, tile: Tile) => void,
): void {
  l.launch(label, { groups: l.b.op("min", grid.count, MOST_GROUPS), groupSize }, grid.model, () => {
    const group = new Group(l.b, groupSize);
    group.eachTask(grid.count, (number) => job(group, grid.tile(number)));
  });
}

/** The largest side, up to the one asked for, whose tiles fit in local memory. */
function tileSide(l: LaunchBuilder, usual: number, most: number, bytes: (side: number) => number): number {
  let side = l.size({
    class: "tile_size",
    label: "tile_size",
    summary: "the side of a tile in local memory",
    usual,
    most,
  });
  while (side > 1 && bytes(side) > l.target.localMemoryBytes - 64) side--;
  return side;
}

/** Shares a square of places among the threads, with the second index running fastest. */
function shareSquare(
  group: Group,
  counts: readonly Atom[],
  width: number,
  job: (slow: Atom, fast: Atom) => void,
): void {
  const { b } = group;
  group.share(b.op("mul", counts[0], width), (at) => {
    const fast = b.op("rem", at, width);
    b.when(b.op("lt", fast, counts[1]), () => job(b.op("quot", at, width), fast));
  });
}

export function transposedTiles(l: LaunchBuilder, groupSize: () => number, nest: Nest): Tiling | undefined {
  const staged = transposedLoads(nest);
  if (staged.length === 0) return undefined;
  const { b } = l;
  const launch = (): void => {
    const side = tileSide(
      l,
      32,
      128,
      (side) => side * (side + 1) * localBytes(staged.map(({ load }) => load.out[0])),
    );
    // One spare column puts the elements of a column in different banks.
    const place = (column: Atom, row: Atom): Atom => mulAdd(b, column, side + 1, row);
    const tiles = staged.map(({ load }) => newLocal(load.out[0], side * (side + 1)));
    const rest = {
      ...bodyOf(nest),
      stmts: nest.stmts.filter((stmt) => !staged.some(({ load }) => load === stmt)),
    };
    const label = { label: "transpose", summary: "map with a transposition, tiled in local memory" };
    launchTiles(l, label, tileGrid(l, nest, int(side), int(side)), groupSize(), (group, tile) => {
      shareSquare(group, [tile.columns.count, tile.rows.count], side, (j, i) =>
        staged.forEach((load, k) => b.store(tiles[k], place(j, i), fetchAt(b, load, tile.indices(i, j)))),
      );
      group.barrier();
      shareSquare(group, [tile.rows.count, tile.columns.count], side, (i, j) => {
        const r = new Tidier(b);
        staged.forEach(({ load }, k) => r.bind(load.out, [b.load(tiles[k], place(j, i))]));
        r.inline(rest, tile.indices(i, j));
      });
      group.barrier();
    });
  };
  return { summary: "the transposition is tiled", shortestSide: 8, launch };
}

/**
 * A group of `side` × `side` threads computes a tile `each` times as wide and as high, every thread holding
 * `each` × `each` results in registers. The loop advances `depth` rounds at a time, through local memory.
 */
class ProductTile {
  private readonly span: number;
  private readonly panels: ReadonlyMap<TileLoad, Buffer>;

  constructor(
    private readonly product: Product,
    private readonly side: number,
    private readonly each: number,
    private readonly depth: number,
  ) {
    this.span = side * each;
    this.panels = new Map(
      [...product.byRow, ...product.byColumn].map((staged) => [
        staged,
        newLocal(staged.load.out[0], depth * (this.span + 1)),
      ]),
    );
  }

  run(group: Group, tile: Tile): void {
    const { b, thread } = group;
    const { product, side } = this;
    const { loop, body, byRow, byColumn } = product;
    const [before, after] = around(product);
    // Whatever can wait shares the one branch around the stores. Drivers are slow to build many branches.
    const needed = sliceFor(before, usedBy(loop));
    const later = [...before.filter((stmt) => !needed.includes(stmt)), ...after];
    const [rows, columns] = [b.op("quot", thread, side), b.op("rem", thread, side)].map((first) =>
      range(this.each).map((k) => b.op("add", first, k * side)),
    );
    // A thread past the edge computes the last element again, and stores nothing.
    const within = (at: Atom, count: Atom): Atom => b.op("min", at, b.op("sub", count, 1));
    const elements = rows.flatMap((row) =>
      columns.map((column) => {
        const r = new Tidier(b);
        const inside = b.op("and", b.op("lt", row, tile.rows.count), b.op("lt", column, tile.columns.count));
        const place = [within(row, tile.rows.count), within(column, tile.columns.count)];
        r.bind(body.params, tile.indices(place[0], place[1]));
        group.run(r, needed);
        return { r, inside, place };
      }),
    );
    const copies = elements.map(({ r }) => r);
    const rest = loop.blocks[0].stmts.filter(
      (stmt) => ![...this.panels.keys()].some(({ load }) => load === stmt),
    );
    const count = b.op("max", copies[0].atom(loop.args[0]), 0);

    const results = b.loop(
      ceilDiv(b, count, this.depth),
      copies.flatMap((r) => r.atoms(loop.args.slice(1))),
      (step, state) => {
        const rounds = pieceOf(b, step, this.depth, count);
        for (const staged of byRow)
          this.fill(group, staged, rounds, tile.rows.count, (at) => tile.indices(at, int(0)));
        for (const staged of byColumn)
          this.fill(group, staged, rounds, tile.columns.count, (at) => tile.indices(int(0), at));
        group.barrier();
        const round = (k: Atom, sums: readonly Atom[]): Atom[] => {
          for (const [staged, panel] of this.panels) {
            const axis = Number(byColumn.includes(staged));
            const values = new Map(
              [...new Set(elements.map(({ place }) => place[axis]))].map((at) => [
                at,
                b.load(panel, mulAdd(b, k, this.span + 1, at)),
              ]),
            );
            for (const { r, place } of elements) r.bind(staged.load.out, [values.get(place[axis]) as Atom]);
          }
          return jointRound(copies, loop, b.op("add", rounds.from, k), sums, rest);
        };
        const next = group.guard(() => b.loop(rounds.count, state, round));
        group.barrier();
        return next;
      },
    );
    splitEvenly(results, elements.length).forEach((values, k) => {
      copies[k].bind(loop.out, values);
      group.where(elements[k].inside, () => copies[k].stmts(later));
    });
  }

  private fill(
    group: Group,
    staged: TileLoad,
    rounds: { from: Atom; count: Atom },
    count: Atom,
    indices: (at: Atom) => Atom[],
  ): void {
    const { b } = group;
    const copy = (k: Atom, at: Atom): void =>
      b.store(
        this.panels.get(staged) as Buffer,
        mulAdd(b, k, this.span + 1, at),
        fetchAt(b, staged, [...indices(at), b.op("add", rounds.from, k)]),
      );
    const alongLoop = isContiguous(
      stridesIn(staged.fetch, staged.fetch.params.slice(-1)),
      staged.load.args[0],
    );
    if (alongLoop) shareSquare(group, [count, rounds.count], this.depth, (at, k) => copy(k, at));
    else shareSquare(group, [rounds.count, count], this.span, copy);
  }
}

export function productTiles(l: LaunchBuilder, nest: Nest): Tiling | undefined {
  const product = productIn(nest);
  if (!product) return undefined;
  const launch = (): void => {
    const bulk = Math.max(product.loop.out.length, sizeOf(product.body.stmts) / 32);
    const most = Math.floor(Math.sqrt(l.target.maxGroupSize));
    // A device of small groups makes up its tiles with more registers, and more rounds between barriers.
    const few = most < USUAL_SIDE;
    const each = bulk <= 1 ? (few ? 8 : 4) : bulk <= 4 ? 2 : 1;
    const bytes = localBytes([...product.byRow, ...product.byColumn].map(({ load }) => load.out[0]));
    const depthFor = (side: number): number => (few ? 4 * side : side);
    const usual = Math.min(USUAL_SIDE, 2 ** Math.floor(Math.log2(most)));
    const side = tileSide(l, usual, most, (side) => depthFor(side) * (side * each + 1) * bytes);
    const tile = new ProductTile(product, side, each, depthFor(side));
    const label = { label: "tiled_reduce", summary: "map-map-reduce, tiled in local memory and registers" };
    launchTiles(l, label, tileGrid(l, nest, int(side * each), int(side * each)), side * side, (group, at) =>
      tile.run(group, at),
    );
  };
  return { summary: "the nest is tiled in local memory and registers", shortestSide: 16, launch };
}
