// Chooses, for each combinator, among the scalar form, that form in every column, and the form for any rows.

import { inRange } from "../../../ir/arithmetic.js";
import { type Atom, constant, int, newVar } from "../../../ir/nodes.js";
import { type Component, componentsOf, identityOf, maySkipNaN, plainOpOf } from "../../../ir/operators.js";
import { apply } from "../../../ir/rewriter.js";
import { BYTES } from "../../../ir/scalars.js";
import { sinksByResult } from "../../../ir/slots.js";
import { usedBy } from "../../../ir/walk.js";
import type { Target } from "../../target.js";
import { checksLengths, sameShape, scalarComponents } from "./elementwise.js";
import { combineRows, reduceRows, scanRows } from "./row-combinators.js";
import { type Operation, ScalarCombinators } from "./scalar-combinators.js";
import { combineSorted, sortByBin } from "./sorted-histogram.js";

type Path = readonly Atom[];
type Shapes = readonly (readonly Atom[])[];

const isScalar = (atom: Atom): boolean => atom.rank === 0;

export class Combinators extends ScalarCombinators {
  reduceAny(operation: Operation, arrays: readonly Atom[], commutative: boolean): readonly Atom[] {
    if (operation.neutral.every(isScalar)) return this.reduce(operation, commutative);
    const inColumns = this.byColumn(operation, arrays, (column, shape) =>
      this.nest(shape, (path) => this.reduce(column(path), commutative)),
    );
    return inColumns ?? reduceRows(this, operation);
  }

  scanAny(operation: Operation, arrays: readonly Atom[], exclusive: boolean): readonly Atom[] {
    if (operation.neutral.every(isScalar)) return this.scan(operation, exclusive);
    const inColumns = this.byColumn(operation, arrays, (column, shape) =>
      this.transposed(operation.count, shape, (path) => this.scan(column(path), exclusive)),
    );
    return inColumns ?? scanRows(this, operation, exclusive);
  }

  filter(count: Atom, flags: Atom, arrays: readonly Atom[]): readonly Atom[] {
    if (arrays.every((array) => array.rank === 1))
      return this.compact(count, this.elementOf([flags, ...arrays]));
    const [kept, indices] = this.compact(count, (i) => [this.b.index(flags, i), i]);
    return [kept, ...this.tabulate(kept, (i) => this.elementOf(arrays)(this.b.index(indices, i)))];
  }

  scatter(
    count: Atom,
    indices: Atom,
    targets: readonly Atom[],
    values: readonly Atom[],
    { wideStores }: Target,
  ): readonly Atom[] {
    if (values.every(({ rank, type }) => rank === 1 && (wideStores || BYTES[type] < 8))) {
      return this.place(count, targets, this.elementOf([indices, ...values]));
    }
    // Colliding stores would mix their values, so the elements first settle which of them gets each place.
    const { b } = this;
    const length = b.length(targets[0]);
    const unclaimed = b.add({ kind: "blank", out: [newVar("i32", 1)], args: [length] });
    const [winners] = this.place(count, unclaimed, (i) => [b.index(indices, i), i]);
    return this.place(count, targets, (i) => {
      const index = b.index(indices, i);
      const won = (): Atom[] => [b.op("select", b.op("eq", b.index(winners, index), i), index, -1)];
      return [...b.if(inRange(b, index, length), won, () => [int(-1)]), ...this.elementOf(values)(i)];
    });
  }

  histogram(
    operation: Operation & { readonly harmless: boolean },
    indices: Atom,
    targets: readonly Atom[],
    arrays: readonly Atom[],
    { schedule }: Target,
  ): readonly Atom[] {
    const { b } = this;
    const shapes = this.rowShapes(targets) ?? this.rowShapes(arrays);
    const components = operation.neutral.every(isScalar)
      ? componentsOf(operation.operator)
      : shapes && scalarComponents(operation.operator, shapes);
    if (!shapes || !components) return combineRows(this, operation, indices, targets);

    return this.gather(components, ({ slots, operator }) => {
      const of = (list: readonly Atom[]): Atom[] => slots.map((slot) => list[slot]);
      const part = { count: operation.count, element: this.elementOf(of(arrays)), operator };
      // Copies of the bins start as the neutral element, so it must change no value.
      const plain = plainOpOf(operator);
      const neutral = of(operation.neutral).flatMap(
        (row) => (plain ? identityOf(plain, row.type) : operation.harmless ? this.repeatedIn(row) : []) ?? [],
      );
      // A GPU's threads share their bins, which they can update only 32 bits at a time.
      const updatable = schedule === "cpu" || (slots.length === 1 && BYTES[targets[slots[0]].type] === 4);
      if (updatable && neutral.length === slots.length)
        return this.combine({ ...part, neutral }, indices, of(targets));

      const sorted = sortByBin(this, operation.count, indices, b.length(targets[0]));
      return this.transposed(sorted.bins, shapes[slots[0]], (path) => {
        const given = (i: Atom): Atom[] => this.pick(of(arrays), [i, ...path]);
        const skips = maySkipNaN(operator) && neutral.length === slots.length;
        const element = skips ? (i: Atom): Atom[] => apply(b, operator, [...neutral, ...given(i)]) : given;
        const column = (): readonly Atom[] =>
          this.tabulate(sorted.bins, (i) => this.pick(of(targets), [i, ...path]));
        return combineSorted(this, { ...part, element }, sorted, path.length > 0 ? column() : of(targets));
      });
    });
  }

  /** Does the job column by column, if the operator is elementwise and the neutral element fits the rows. */
  private byColumn(
    operation: Operation,
    arrays: readonly Atom[],
    job: (column: (path: Path) => Operation, shape: readonly Atom[]) => readonly Atom[],
  ): readonly Atom[] | undefined {
    const { b } = this;
    const { count, neutral } = operation;
    const shapes = this.rowShapes(arrays);
    if (!shapes) return undefined;
    const fits = neutral.map((row, slot) => sameShape(b.shapeOf(row), shapes[slot]));
    const checked = (slot: number): boolean =>
      neutral[slot].rank === 1 && checksLengths(operation.operator, slot);
    const components =
      fits.every((fit, slot) => fit || checked(slot)) && scalarComponents(operation.operator, shapes);
    if (!components || components.some(({ slots }) => slots.length > 1 && slots.some((slot) => !fits[slot])))
      return undefined;

    if (fits.includes(false)) {
      // Only the operator's checks of the lengths are left of this.
      b.when(b.op("lt", 0, count), () =>
        apply(b, operation.operator, [...neutral, ...operation.element(int(0))]),
      );
    }
    return this.gather(components, ({ slots, operator }) => {
      const of = (list: readonly Atom[]): Atom[] => slots.map((slot) => list[slot]);
      const column = (path: Path): Operation => ({
        count,
        element: (i) => this.pick(of(arrays), [i, ...path]),
        neutral: this.pick(of(neutral), path),
        operator,
      });
      const [first] = slots;
      return job(column, fits[first] ? shapes[first] : [b.length(neutral[first])]);
    });
  }

  private rowShapes(arrays: readonly Atom[]): Shapes | undefined {
    const shapes = arrays.map((array) =>
      this.b
        .shapeOf(array)
        .slice(1)
        .filter((size) => size !== undefined),
    );
    return shapes.every((shape, k) => shape.length === arrays[k].rank - 1) ? shapes : undefined;
  }

  /** Puts the results for each component back in the order of the fields. */
  private gather(components: readonly Component[], job: (component: Component) => readonly Atom[]): Atom[] {
    const results: Atom[] = [];
    for (const component of components)
      job(component).forEach((value, k) => (results[component.slots[k]] = value));
    return results;
  }

  private pick(arrays: readonly Atom[], path: Path): Atom[] {
    return arrays.map((array) => path.reduce((row, i) => this.b.index(row, i), array));
  }

  /** The scalar that fills a row, if one is seen to. Only then is it neutral in every column. */
  private repeatedIn(row: Atom): Atom | undefined {
    if (isScalar(row)) return row;
    const maker = this.b.binderOf(row);
    if (maker?.kind === "literal") {
      const [first = 0] = maker.data;
      return [...maker.data].every((value) => Object.is(value, first))
        ? constant(row.type, first)
        : undefined;
    }
    if (maker?.kind !== "par") return undefined;
    const sink = sinksByResult(maker)[maker.out.findIndex((v) => v === row)];
    if (sink.kind !== "collect") return undefined;
    const scalar = this.repeatedIn(sink.args[0]);
    const isShared = (atom: Atom): boolean => atom.kind === "const" || usedBy(maker).includes(atom);
    return scalar && (isShared(scalar) || isShared(sink.args[0])) ? scalar : undefined;
  }

  private nest(
    shape: readonly Atom[],
    element: (path: Path) => readonly Atom[],
    path: Path = [],
  ): readonly Atom[] {
    if (path.length === shape.length) return element(path);
    return this.tabulate(shape[path.length], (i) => this.nest(shape, element, [...path, i]));
  }

  /** `count` rows of one shape, from the column at each position. */
  private transposed(
    count: Atom,
    shape: readonly Atom[],
    column: (path: Path) => readonly Atom[],
  ): readonly Atom[] {
    const columns = this.nest(shape, column);
    if (shape.length === 0) return columns;
    return this.tabulate(count, (i) => this.nest(shape, (path) => this.pick(columns, [...path, i])));
  }
}
