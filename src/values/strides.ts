// Where the elements of a strided view lie.

import { elementsIn } from "./values.js";

/** The element at `[i, j]` is `data[offset + i * strides[0] + j * strides[1]]`. */
export interface Layout {
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  readonly offset: number;
}

export const rowMajorStrides = (shape: readonly number[]): number[] =>
  shape.map((_, level) => elementsIn(shape.slice(level + 1)));

export const columnMajorStrides = (shape: readonly number[]): number[] =>
  shape.map((_, level) => elementsIn(shape.slice(0, level)));

/** Whether the elements lie side by side and in order. The stride of a dimension of size 1 is never used. */
export function isRowMajor({ shape, strides }: Layout): boolean {
  const isUsed = (level: number): boolean => shape[level] > 1 && elementsIn(shape) > 0;
  return rowMajorStrides(shape).every((stride, level) => stride === strides[level] || !isUsed(level));
}

/** The lowest and the highest position in a view that is not empty. */
export function extentOf({ shape, strides, offset }: Layout): [number, number] {
  const spans = shape.map((size, level) => (size - 1) * strides[level]);
  return [
    spans.reduce((lowest, span) => lowest + Math.min(span, 0), offset),
    spans.reduce((highest, span) => highest + Math.max(span, 0), offset),
  ];
}

/** Is shown a row of the last dimension: how many elements come before it, and where its first lies. */
type RowVisitor = (before: number, start: number, size: number, stride: number) => void;

export function eachRow({ shape, strides, offset }: Layout, visitRow: RowVisitor): void {
  let before = 0;
  function visit(level: number, start: number): void {
    if (level + 1 < shape.length) {
      for (let i = 0; i < shape[level]; i++) visit(level + 1, start + i * strides[level]);
    } else {
      visitRow(before, start, shape[level], strides[level]);
      before += shape[level];
    }
  }
  if (elementsIn(shape) > 0) visit(0, offset);
}
