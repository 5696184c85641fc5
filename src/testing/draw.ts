// Draws sizes and scalars where parallel code tends to go wrong.

import type { Random } from "fast-check";
import { integerRange } from "../ir/evaluate.js";
import { elementsIn } from "../values/index.js";
import { isFloat, isInteger, isSigned, toScalar } from "../ir/scalars.js";
import type { FloatName, IntName, ScalarValue } from "../ir/scalars.js";
import { shapeOf, type Axis, type Layout, type LeafLayout, type Sample } from "./layout.js";

export interface Limits {
  readonly maxSize: number;
  /** The leaves that decide how much work is done, by index. A huge value there would never finish. */
  readonly counts: ReadonlySet<number>;
}

/** All sizes together multiply to about this many times `maxSize` at most, which keeps nests quick. */
const VOLUME = 16;
/** However large the others are, a size may be this much. */
const ALWAYS_ALLOWED = 5;

const pick = <T>(random: Random, items: readonly T[]): T => items[random.nextInt(0, items.length - 1)];

function shuffled<T>(random: Random, items: readonly T[]): T[] {
  const keyed = items.map((item) => ({ item, key: random.nextDouble() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** Vectors, chunks and groups all end at powers of two. */
function drawSize(random: Random, most: number): number {
  const style = random.nextInt(0, 9);
  if (style < 2) return random.nextInt(0, Math.min(most, 5));
  if (style < 4) return random.nextInt(0, most);
  const edge = 2 ** random.nextInt(2, Math.max(2, Math.floor(Math.log2(most + 1))));
  return Math.min(most, edge + random.nextInt(-1, 1));
}

/** Draws sizes one after another, each from the room that the earlier ones left. */
function sizeSource(random: Random, maxSize: number, taken: readonly number[]): () => number {
  let room = (maxSize * VOLUME) / elementsIn(taken.map((size) => Math.max(1, size)));
  return () => {
    const size = drawSize(random, Math.min(maxSize, Math.max(ALWAYS_ALLOWED, Math.floor(room))));
    room /= Math.max(1, size);
    return size;
  };
}

/** Cuts spread evenly, or crowded at both ends to give empty rows and one huge one. */
function drawOffsets(random: Random, rows: number, items: number): number[] {
  if (rows === 0) return [0];
  const reach = random.nextBoolean() ? items : items >> 3;
  const cuts = Array.from({ length: rows - 1 }, () => {
    const cut = random.nextInt(0, reach);
    return random.nextBoolean() ? cut : items - cut;
  });
  return [0, ...cuts.sort((a, b) => a - b), items];
}

function floatSource(random: Random, type: FloatName): () => ScalarValue {
  return pick(random, [
    () => toScalar(type, random.nextDouble()),
    () => toScalar(type, random.nextDouble() * 20 - 10),
    () => random.nextInt(-8, 8) / 2,
  ]);
}

function integerSource(random: Random, type: IntName, sizes: readonly number[]): () => ScalarValue {
  const [least, most] = integerRange(type);
  const length = pick(random, [...sizes, 4]);
  const index = (): ScalarValue => toScalar(type, random.nextInt(0, Math.max(0, length - 1)));
  const edge = (): bigint => pick(random, [least, least + 1n, 0n, 1n, most - 1n, most]);
  return pick(random, [
    index,
    index,
    () => toScalar(type, random.nextInt(isSigned(type) ? -10 : 0, 10)),
    () => toScalar(type, random.nextInt(1, 100)),
    () => toScalar(type, random.nextInt(0, 3) === 0 ? edge() : random.nextBigInt(least, most)),
  ]);
}

/** The elements of one leaf share a style, so that all of them can be indices, or all positive. */
function scalarSource(random: Random, { type }: LeafLayout, sizes: readonly number[]): () => ScalarValue {
  if (isFloat(type)) return floatSource(random, type);
  if (isInteger(type)) return integerSource(random, type, sizes);
  const share = pick(random, [0.05, 0.5, 0.5, 0.95]);
  return () => random.nextDouble() < share;
}

/** `pinned` holds the named sizes that are already decided. */
export function drawSample(
  random: Random,
  layout: Layout,
  { maxSize, counts }: Limits,
  pinned: ReadonlyMap<string, number>,
): Sample {
  const isCount = (leaf: LeafLayout, k: number): boolean => counts.has(k) && isInteger(leaf.type);
  const nextSize = sizeSource(random, maxSize, [...pinned.values()]);
  const sizes = new Map<Axis, number>();
  const data: ScalarValue[][] = [];

  const drawAxis = (axis: Axis) => (): void => {
    sizes.set(
      axis,
      axis.fixed ?? (axis.name === undefined ? undefined : pinned.get(axis.name)) ?? nextSize(),
    );
  };
  const drawCount = (leaf: LeafLayout, k: number) => (): void => {
    if (!isCount(leaf, k) || leaf.axes.length > 0) return;
    const most = Number(integerRange(leaf.type as IntName)[1]);
    data[k] = [toScalar(leaf.type, Math.min(most, nextSize()))];
  };
  for (const draw of shuffled(random, [...layout.axes.map(drawAxis), ...layout.leaves.map(drawCount)]))
    draw();

  for (const rows of layout.axes) {
    if (!rows.ragged) continue;
    const { items, offsets } = rows.ragged;
    if (sizes.get(rows) === 0) sizes.set(items, 0);
    data[offsets] = drawOffsets(random, sizes.get(rows)!, sizes.get(items)!);
  }
  layout.leaves.forEach((leaf, k) => {
    const most = pick(random, [3, 9, 18]);
    const next = isCount(leaf, k)
      ? (): ScalarValue => toScalar(leaf.type, random.nextInt(0, most))
      : scalarSource(random, leaf, [...sizes.values()]);
    data[k] ??= Array.from({ length: elementsIn(shapeOf(leaf, sizes)) }, next);
  });
  return { sizes, data };
}
