// Generated values are held flat: one list of scalars for each leaf, and one size for each axis.

import { assembleOutput } from "../values/index.js";
import type { Leaf } from "../ir/program.js";
import { TYPED_ARRAYS, type ScalarName, type ScalarValue } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";

/** One size, shared by all the leaves that have it. */
export interface Axis {
  readonly name?: string;
  readonly fixed?: number;
  /** For the rows of a ragged array: the axis of its data, and the index of the leaf with its offsets. */
  ragged?: { readonly items: Axis; readonly offsets: number };
}

export interface LeafLayout {
  readonly type: ScalarName;
  readonly axes: readonly Axis[];
  /** Offsets have one more element than their axis, and are never chosen freely. */
  readonly isOffsets?: true;
}

export interface Layout {
  readonly schema: Schema;
  readonly axes: readonly Axis[];
  readonly leaves: readonly LeafLayout[];
}

export interface Sample {
  readonly sizes: ReadonlyMap<Axis, number>;
  readonly data: readonly (readonly ScalarValue[])[];
}

export function layOut(schema: Schema): Layout {
  const axes: Axis[] = [];
  const leaves: LeafLayout[] = [];

  function axisFor(dimension: string | number): Axis {
    const known = axes.find(({ name }) => name === dimension);
    if (known) return known;
    axes.push(
      typeof dimension === "number" ? { fixed: dimension } : dimension === "_" ? {} : { name: dimension },
    );
    return axes[axes.length - 1];
  }

  function visit(part: Schema, outer: readonly Axis[]): void {
    if (part.kind === "scalar") {
      leaves.push({ type: part.type, axes: outer });
    } else if (part.kind === "array") {
      visit(part.element, [...outer, axisFor(part.dimension)]);
    } else if (part.kind === "ragged") {
      const [rows, items] = [axisFor("_"), axisFor("_")];
      rows.ragged = { items, offsets: leaves.length };
      leaves.push({ type: "i32", axes: [rows], isOffsets: true });
      visit(part.element, [items]);
    } else {
      for (const item of part.items) visit(item, outer);
    }
  }

  visit(schema, []);
  return { schema, axes, leaves };
}

export function shapeOf({ axes, isOffsets }: LeafLayout, sizes: Sample["sizes"]): number[] {
  return axes.map((axis) => sizes.get(axis)! + (isOffsets ? 1 : 0));
}

/** The sample in the form that `run` takes and returns. */
export function valueOf(layout: Layout, sample: Sample): unknown {
  const leaves = layout.leaves.map((leaf, k): Leaf => {
    const values = sample.data[k];
    if (leaf.axes.length === 0) return values[0];
    const data = new TYPED_ARRAYS[leaf.type](values.length);
    data.set(values as never);
    return { data, shape: shapeOf(leaf, sample.sizes) };
  });
  return assembleOutput(layout.schema, leaves);
}
