// Smaller samples: first with rows cut out, then with plainer scalars. Sizes stay in agreement throughout.

import { elementsIn } from "../values/index.js";
import { toScalar, type ScalarName, type ScalarValue } from "../ir/scalars.js";
import { shapeOf, type Axis, type Layout, type Sample } from "./layout.js";

/** Longer arrays are only changed in runs, as trying each element would take too long. */
const MOST_PIECES = 32;

/** The whole, then its halves, then its quarters, and so on; lastly its two end elements. */
function* runs(length: number): Generator<[from: number, to: number]> {
  for (let width = length; width > 0; width >>= 1) {
    const isCoarse = width * MOST_PIECES >= length;
    for (let to = length; to > 0; to -= width) {
      yield [Math.max(0, to - width), to];
      if (!isCoarse) break;
    }
    if (!isCoarse) yield [0, width];
  }
}

function withoutSlices(layout: Layout, sample: Sample, axis: Axis, from: number, to: number): Sample {
  const data = layout.leaves.map((leaf, k) => {
    const shape = shapeOf(leaf, sample.sizes);
    const strides = shape.map((_, level) => elementsIn(shape.slice(level + 1)));
    const isCut = (i: number): boolean =>
      leaf.axes.some((own, level) => {
        const place = Math.floor(i / strides[level]) % shape[level];
        return own === axis && place >= from && place < to;
      });
    return leaf.axes.includes(axis) ? sample.data[k].filter((_, i) => !isCut(i)) : sample.data[k];
  });
  for (const { ragged } of layout.axes) {
    if (ragged?.items !== axis) continue;
    const offsets = data[ragged.offsets] as number[];
    data[ragged.offsets] = offsets.map((offset) => Math.min(offset, Math.max(from, offset - (to - from))));
  }
  return { sizes: new Map(sample.sizes).set(axis, sample.sizes.get(axis)! - (to - from)), data };
}

/** Takes the places from `from` up to `to` out of every leaf that has the axis. */
export function cut(layout: Layout, sample: Sample, axis: Axis, from: number, to: number): Sample {
  if (!axis.ragged) return withoutSlices(layout, sample, axis, from, to);
  const offsets = sample.data[axis.ragged.offsets] as number[];
  const emptied = withoutSlices(layout, sample, axis.ragged.items, offsets[from], offsets[to]);
  return withoutSlices(layout, emptied, axis, from, to);
}

/** Each is nearer to 0 or 1 than `value`, so shrinking ends. */
function plainerScalars(type: ScalarName, value: ScalarValue): ScalarValue[] {
  const x = Number(value);
  if (type === "bool" || x === 0 || x === 1) return [];
  const steps = Math.abs(x) <= 1000 ? [x, x / 2, x - Math.sign(x)] : [x / 2 ** 16, x / 2];
  return [...new Set(steps.map(Math.trunc))].filter((y) => y !== x && y !== 0).map((y) => toScalar(type, y));
}

function* plainerData(type: ScalarName, values: readonly ScalarValue[]): Generator<ScalarValue[]> {
  const [zero, one] = [toScalar(type, 0), toScalar(type, 1)];
  for (const plain of [zero, one]) {
    for (const [from, to] of runs(values.length)) {
      const changes = (value: ScalarValue, i: number): boolean =>
        i >= from && i < to && value !== zero && value !== plain;
      if (values.some(changes)) yield values.map((value, i) => (changes(value, i) ? plain : value));
    }
  }
  const left = [...values.keys()].filter((i) => values[i] !== zero && values[i] !== one);
  for (const i of left.slice(0, MOST_PIECES)) {
    for (const plainer of plainerScalars(type, values[i])) yield values.with(i, plainer);
  }
}

export function* smallerSamples(
  layout: Layout,
  sample: Sample,
  pinned: ReadonlyMap<string, number>,
): Generator<Sample> {
  for (const axis of layout.axes) {
    if (axis.fixed !== undefined || (axis.name !== undefined && pinned.has(axis.name))) continue;
    for (const [from, to] of runs(sample.sizes.get(axis)!)) yield cut(layout, sample, axis, from, to);
  }
  for (const [k, { type, isOffsets }] of layout.leaves.entries()) {
    if (isOffsets) continue;
    for (const values of plainerData(type, sample.data[k]))
      yield { ...sample, data: sample.data.with(k, values) };
  }
}
