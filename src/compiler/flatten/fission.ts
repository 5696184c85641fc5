// Gives the products in a nest launches of their own, so that they can be tiled whatever stands around them. A tile
// copies its body for each element that a thread holds, and can hold no check and no other loop.
//
//   par i, j { check …; s = fold k { … }; big(s) }      →      par i, j { check … }
//                                                              par i, j { t[i, j] = fold k { … } }
//                                                              par i, j { big(t[i, j]) }

import { allOf, mulAdd } from "../../ir/arithmetic.js";
import { type Builder, statement } from "../../ir/builder.js";
import { alias, built, editStmts } from "../../ir/edit.js";
import {
  type Atom,
  type Buffer,
  bytesPerElement,
  FALSE,
  int,
  newBuffer,
  newVar,
  type Par,
  real,
  type Stmt,
} from "../../ir/nodes.js";
import {
  buffersOf,
  changedBuffers,
  containsKind,
  isLoop,
  isOutside,
  loopDepth,
  sliceFor,
  usedBy,
} from "../../ir/walk.js";
import { instructionsIn } from "../analysis/size.js";
import { stridesIn } from "../analysis/strides.js";
import type { LaunchBuilder } from "../schedule/launch-builder.js";
import { isLight, isMap, type Nest, totalOf } from "../schedule/nest.js";
import type { Schedule, Tiling } from "../schedule/schedule.js";

/** Up to this many instructions around a product are cheaper to keep in its tile than a pass over memory. */
const SMALL_SURROUNDINGS = 32;

/** Whether a nest is a product with so little around it that it is best tiled whole. */
export const isBare = ({ stmts }: Nest): boolean =>
  instructionsIn(stmts.filter((stmt) => !isLoop(stmt))) <= SMALL_SURROUNDINGS &&
  !stmts.some((stmt) => stmt.kind === "if");

/** Gives nothing if the nest holds no product that could run first. `launchMap` is given all the rest. */
export function fissionOf(
  l: LaunchBuilder,
  schedule: Schedule,
  nest: Nest,
  launchMap: (rest: Nest) => void,
): Tiling | undefined {
  const { b } = l;
  const { stmts, dimensions } = nest;
  const changed = changedBuffers(stmts);
  const allLight = (some: readonly Stmt[]): boolean => some.every((stmt) => isLight(stmt, changed));
  /** The checks that a statement may rely on, with what they need. */
  const checksBefore = (loop: Stmt): Stmt[] => {
    const earlier = stmts.slice(0, stmts.indexOf(loop));
    const checks = earlier.filter((stmt) => containsKind([stmt], "check"));
    const needed = new Set([...checks, ...sliceFor(earlier, checks.flatMap(usedBy))]);
    return earlier.filter((stmt) => needed.has(stmt));
  };
  const withoutChecks = (some: readonly Stmt[]): readonly Stmt[] =>
    editStmts(some, (stmt) => (stmt.kind === "check" ? [] : stmt));

  const cell = newVar("i32");
  const numbering = built((inner) => {
    const position = dimensions.reduce<Atom>(
      (outer, { index, count }) => mulAdd(inner, outer, count, index),
      int(0),
    );
    inner.emit(alias([cell], [position]));
  });
  const tilingOf = (loop: Stmt, inputs: readonly Stmt[], arrays: readonly Buffer[]): Tiling | undefined => {
    const stores = built((inner) => arrays.forEach((array, k) => inner.store(array, cell, loop.out[k])));
    return schedule.tiling({ ...nest, stmts: [...withoutChecks(inputs), loop, ...numbering, ...stores] });
  };

  const parts = stmts.flatMap((loop) => {
    if (
      !isLoop(loop) ||
      loop.out.length === 0 ||
      [...buffersOf([loop])].some((buffer) => changed.has(buffer))
    )
      return [];
    const inputs = sliceFor(stmts, usedBy(loop));
    const arrays = loop.out.map(({ type }) => newBuffer(type));
    const tiling = allLight([...inputs, ...checksBefore(loop)]) && tilingOf(loop, inputs, arrays);
    return tiling ? { loop, arrays, tiling } : [];
  });
  if (parts.length === 0) return undefined;

  const launch = (): void => {
    const checks = checksBefore(parts[parts.length - 1].loop);
    if (checks.length > 0) launchMap({ ...nest, stmts: checks });
    const total = totalOf(
      l,
      dimensions.map(({ count }) => count),
    );
    const loads = new Map<Stmt, Stmt[]>();
    for (const { loop, arrays, tiling } of parts) {
      for (const array of arrays) b.alloc(array, total);
      tiling.launch();
      loads.set(
        loop,
        arrays.map((array, k) =>
          statement({ kind: "load", out: [loop.out[k]], args: [cell], buffers: [array], offset: 0 }),
        ),
      );
    }
    launchMap({ ...nest, stmts: [...numbering, ...stmts.flatMap((stmt) => loads.get(stmt) ?? stmt)] });
  };
  const each = real(bytesPerElement(parts.flatMap(({ arrays }) => arrays)));
  const bytes = dimensions.reduce<Atom>(
    (size, { count }) => b.op("mul", size, b.convert("f32", count)),
    each,
  );
  return { ...parts[0].tiling, bytes, launch };
}

/** With a shorter side, tiles gain less than the passes over memory cost that flattening adds. */
const SHORTEST_SIDE = 32;

/**
 * Whether a map should be flattened, however many rows it has, for the sake of a product that stands among other
 * work on each row. That is so in a network's layer that first scales the row, or then sums it.
 */
export function hasProductWithin(b: Builder, map: Par): Atom {
  const [[body], outside] = [map.blocks, isOutside(map)];
  const byRow = stridesIn(body, body.params);
  const isLong = ({ args: [count] }: Stmt): Atom => b.op("le", SHORTEST_SIDE, count);
  const found = body.stmts.flatMap((columns) => {
    if (!isMap(columns) || loopDepth([columns]) !== 2 || !outside(columns.args[0])) return [];
    const [inner] = columns.blocks;
    const byColumn = stridesIn(inner, inner.params);
    const loads = (loop: Stmt, test: (address: Atom) => boolean): boolean =>
      loop.blocks[0].stmts.some(
        ({ kind, args }) =>
          kind === "load" && test(args[0]) && stridesIn(loop.blocks[0], loop.blocks[0].params).has(args[0]),
      );
    const isProduct = (loop: Stmt): boolean =>
      (loop.kind === "par" || loop.kind === "loop") &&
      outside(loop.args[0]) &&
      !containsKind([loop], "check") &&
      loads(loop, (address) => byColumn.has(address) && !byRow.has(address)) &&
      loads(loop, (address) => !byColumn.has(address));
    return inner.stmts.filter(isProduct).map((loop) => allOf(b, [map, columns, loop].map(isLong)));
  });
  return found.reduce((x, y) => b.op("or", x, y), FALSE);
}
