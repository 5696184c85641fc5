// Folds, scans and compactions over vectors of iterations.

import { type Atom, int, type Stmt, zeroLike } from "../../../ir/nodes.js";
import { maySkipNaN } from "../../../ir/operators.js";
import type { Rewriter } from "../../../ir/rewriter.js";
import { partsOf } from "../../../ir/slots.js";
import { stridesIn } from "../../analysis/strides.js";
import { sumOfProducts } from "../../simplify/sum-of-products.js";
import { type Join, Vectors } from "./values.js";
import { Widener } from "./widener.js";

/** For each part, one vector for each of a sink's values. */
type Tuples = readonly (readonly Atom[])[];

/** One sink, across one loop over vectors. Its state is what that loop carries. */
export interface VectorSink {
  /** From the scalar state, as `startingState` gives it. */
  enter(state: readonly Atom[]): readonly Atom[];
  advance(state: readonly Atom[], widener: Widener): readonly Atom[];
  leave(state: readonly Atom[]): readonly Atom[];
}

class SinkBuilder {
  private readonly neutral: readonly Atom[];

  constructor(
    private readonly outer: Rewriter,
    private readonly v: Vectors,
    private readonly sink: Stmt,
  ) {
    this.neutral = outer.atoms(partsOf(sink).neutral);
  }

  private readonly join: Join = (left, right) => {
    const [operator] = this.sink.blocks;
    const single = new Vectors(this.v.b, this.v.width, 1);
    const widener = new Widener(this.outer, single, stridesIn(operator, operator.params, NaN), new Set());
    const results = widener.inline(
      operator,
      [...left, ...right].map((vector) => ({ parts: [vector] })),
    );
    return results.map((result) => single.partsOf(result)[0]);
  };

  private tuples(widener: Widener, atoms: readonly Atom[] = partsOf(this.sink).values): Tuples {
    const parts = atoms.map((atom) => this.v.partsOf(widener.value(atom)));
    return this.v.each((k) => parts.map((vectors) => vectors[k]));
  }

  /** The values, fit to be joined with one another before they are with the total. */
  private operands(widener: Widener): Tuples {
    const tuples = this.tuples(widener);
    if (!maySkipNaN(this.sink.blocks[0])) return tuples;
    const neutral = this.neutral.map((atom) => this.v.splat(atom));
    return tuples.map((tuple) => this.join(neutral, tuple));
  }

  private joinScalars(left: readonly Atom[], right: readonly Atom[]): Atom[] {
    return this.outer.inline(this.sink.blocks[0], [...left, ...right]);
  }

  /** Each lane has an accumulator of its own. The scalar state rides along, and takes them in at the end. */
  unorderedFold(): VectorSink {
    const { v, neutral } = this;
    const slots = neutral.length;
    const accumulators = (state: readonly Atom[]): Tuples =>
      v.each((k) => state.slice((k + 1) * slots, (k + 2) * slots));
    return {
      enter: (state) => [...state, ...v.each(() => neutral.map((atom) => v.splat(atom))).flat()],
      advance: (state, widener) => [
        ...state.slice(0, slots),
        ...this.tuples(widener).flatMap((tuple, k) => {
          const totals = accumulators(state)[k];
          return sumOfProducts(v.b, this.sink.blocks[0], totals, tuple) ?? this.join(totals, tuple);
        }),
      ],
      leave: (state) =>
        this.joinScalars(state.slice(0, slots), v.reduce(accumulators(state), this.join, true)),
    };
  }

  orderedFold(): VectorSink {
    return {
      enter: (state) => state,
      advance: (state, widener) =>
        this.joinScalars(state, this.v.reduce(this.operands(widener), this.join, false)),
      leave: (state) => state,
    };
  }

  /** The state is the total so far, in every lane. */
  prefix(): VectorSink {
    const { v, sink } = this;
    const last = (vector: Atom): Atom => v.shuffle(vector, vector, () => v.width - 1);
    const advance = (state: readonly Atom[], widener: Widener): readonly Atom[] => {
      let carry = state;
      const outputs = this.operands(widener).map((tuple) => {
        const inclusive = this.join(carry, v.scan(tuple, this.neutral, this.join));
        const exclusive = inclusive.map((vector, k) => v.shiftIn(carry[k], vector, 1));
        carry = inclusive.map(last);
        return [...inclusive, ...exclusive];
      });
      widener.bind(
        sink.out,
        sink.out.map((_, at) => ({ parts: outputs.map((output) => output[at]) })),
      );
      return carry;
    };
    return {
      enter: (state) => state.map((atom) => v.splat(atom)),
      advance,
      leave: (state) => state.map((vector) => v.extract(vector, 0)),
    };
  }

  pack(): VectorSink {
    const { v, sink } = this;
    const { b } = v;
    const parts = partsOf(sink);
    const limit = this.outer.atom(parts.limit);
    const advance = ([start]: readonly Atom[], widener: Widener): readonly Atom[] => {
      const tuples = this.tuples(widener, [parts.flag, ...parts.values]);
      const positions = [start];
      for (const [flags] of tuples)
        positions.push(b.op("add", positions[positions.length - 1], b.lanes("count", "i32", 1, [flags])));
      const end = positions[v.count];

      const whole = (): Atom[] =>
        tuples.flatMap(([flags, ...values], k) =>
          sink.buffers.flatMap((buffer, slot) =>
            b.add({ kind: "storePacked", args: [positions[k], flags, values[slot]], buffers: [buffer] }),
          ),
        );
      // A whole vector would spill into the next piece, which another thread is writing.
      const exact = (): void =>
        tuples.forEach(([flags, ...values], k) => {
          const ones = b.op("select", flags, v.splat(int(1)), v.splat(int(0)));
          const [ranks] = v.scan([ones], [zeroLike(start)], ([x], [y]) => [b.op("add", x, y)]);
          const places = b.op("add", ranks, v.splat(b.op("sub", positions[k], 1)));
          const mask = b.op("and", flags, b.op("lt", places, v.splat(limit)));
          sink.buffers.forEach((buffer, slot) =>
            b.add({ kind: "store", args: [places, values[slot], mask], buffers: [buffer], offset: 0 }),
          );
        });
      b.if(
        b.op("le", v.lanes, b.op("sub", limit, start)),
        whole,
        () => (b.when(b.op("lt", start, end), exact), []),
      );
      return [end];
    };
    return { enter: (state) => state, advance, leave: (state) => state };
  }
}

export function vectorSink(outer: Rewriter, v: Vectors, sink: Stmt): VectorSink {
  const builder = new SinkBuilder(outer, v, sink);
  if (sink.kind === "fold") return sink.commutative ? builder.unorderedFold() : builder.orderedFold();
  return sink.kind === "prefix" ? builder.prefix() : builder.pack();
}
