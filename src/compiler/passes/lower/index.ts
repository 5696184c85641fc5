// Replaces arrays by flat buffers. Every change of an array is first a copy; passes/memory then drops the
// copies whose source is dead.
//
//   row = index m, i
//   x = index row, j        →    x = load @m, i * width + j
//   ys = update xs, x, k         copy @ys, @xs; store @ys, k, x

import {
  type Atom,
  type Block,
  int,
  newBuffer,
  sameAtom,
  type Stmt,
  type StmtOf,
  zeroLike,
} from "../../../ir/nodes.js";
import { foldWith } from "../../../ir/operators.js";
import { type Input, outputsOf, type Port } from "../../../ir/program.js";
import { MAX_SIZE } from "../../../ir/scalars.js";
import { heldParts } from "../../analysis/aliases.js";
import { prune } from "../../simplify/prune.js";
import type { Target } from "../../target.js";
import { buffersAt, type Routine } from "../routine.js";
import { lowerBucket } from "./bucket.js";
import { lowerIf, lowerLoop } from "./control.js";
import {
  copyScalars,
  isOffsets,
  joined,
  type Layout,
  newHome,
  own,
  ownOffsets,
  ownScalars,
  rowOf,
  scalarsOf,
  spansOf,
  wholeBuffer,
  ZERO,
} from "./layout.js";
import { Lowering } from "./lowering.js";
import { ParLowering } from "./parallel.js";

class ArrayLowering extends Lowering {
  private readonly held: ReadonlySet<Atom>;

  constructor(body: Block, target: Target, workers: Atom) {
    super(target, workers);
    this.held = heldParts(body);
  }

  /** A part that is copied out lets the array that it came from change in place. */
  private detached(old: Atom, value: Atom): Atom {
    const isHeld = this.held.has(old) && !this.isPlaceholder(value) && this.layoutOf(value).partial;
    return isHeld ? this.token(own(this.b, this.layoutOf(value))) : value;
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const givesArrays = stmt.out.some(({ rank }) => rank > 0);
    const array = (): Layout => this.layoutOf(this.atom(stmt.args[0]));
    switch (stmt.kind) {
      case "index": {
        const index = this.atom(stmt.args[1]);
        if (givesArrays) return [this.detached(stmt.out[0], this.token(rowOf(b, array(), index)))];
        return [b.load(array().data, b.op("add", array().start, index))];
      }
      case "length":
        return [array().length];
      case "literal": {
        const buffer = newBuffer(stmt.out[0].type);
        b.add({ kind: "constant", buffers: [buffer], data: stmt.data });
        return [this.token(wholeBuffer(buffer, int(stmt.data.length)))];
      }
      case "list":
        return [this.token(this.list(stmt))];
      case "blank": {
        const length = this.atom(stmt.args[0]);
        return [this.token(wholeBuffer(b.alloc(newBuffer(stmt.out[0].type), length), length))];
      }
      case "flat": {
        const offsets = wholeBuffer(
          ownOffsets(b, array().levels[0], array()),
          b.op("add", array().length, 1),
        );
        return [this.token(joined(b, array())), this.token(offsets)];
      }
      case "update":
        return [this.token(this.update(this.atoms(stmt.args), stmt.site))];
      case "rectangle":
        return this.rectangle(stmt);
      case "placeholder":
        return stmt.out.map((v) => (v.rank > 0 ? v : zeroLike(v)));
      case "bucket":
        return lowerBucket(this, stmt);
      case "par":
        return new ParLowering(this, stmt).lower();
      case "if":
        return givesArrays
          ? lowerIf(this, stmt).map((value, k) => this.detached(stmt.out[k], value))
          : super.stmt(stmt);
      case "loop":
      case "repeat":
        return givesArrays ? lowerLoop(this, stmt) : super.stmt(stmt);
      default:
        return super.stmt(stmt);
    }
  }

  private list({ out: [array], args }: Stmt): Layout {
    const { b } = this;
    const rows = array.rank > 1 ? this.atoms(args).map((row) => this.layoutOf(row)) : [];
    const [length, levels] = [
      int(args.length),
      (rows.length > 0 ? [rows[0].length, ...rows[0].levels] : []) as Atom[],
    ];
    const each = levels.reduce((size, level) => b.op("mul", size, level), int(1));
    const destination = this.destinations.get(array);
    this.destinations.delete(array);
    const data = destination?.data ?? b.alloc(newBuffer(array.type), b.op("mul", length, each));
    const start = destination?.start(length) ?? ZERO;
    this.atoms(args).forEach((element, k) => {
      const at = b.op("mul", b.op("add", start, k), each);
      if (rows[k]) copyScalars(b, rows[k], data, at);
      else b.store(data, at, element);
    });
    return { data, start, length, levels, partial: destination !== undefined };
  }

  private update([token, value, ...indices]: readonly Atom[], site: string | undefined): Layout {
    const { b } = this;
    const old = this.layoutOf(token);
    let row = value.rank > 0 ? this.layoutOf(value) : undefined;
    // Copying a row out lets the rest of its array change in place.
    if (row?.data === old.data) row = own(b, row);
    const updated = own(b, old, newHome(old), site);
    const place = indices
      .slice(0, row ? undefined : -1)
      .reduce((outer, index) => rowOf(b, outer, index), updated);
    if (row) copyScalars(b, row, updated.data, scalarsOf(b, place).start);
    else b.store(updated.data, b.op("add", place.start, indices[indices.length - 1]), value);
    return updated;
  }

  private rectangle(stmt: StmtOf<"rectangle">): readonly Atom[] {
    const { b } = this;
    const [token, ...declared] = this.atoms(stmt.args);
    const array = this.layoutOf(token);
    const spans = spansOf(b, array);
    const sizes = array.levels.map((level, k) => {
      const empty = b.op("eq", spans[k].length, 0);
      if (!isOffsets(level)) return b.op("select", empty, declared[k], level);
      const extremes = (j: Atom): Atom[] => {
        const { length } = rowOf(b, { ...array, ...spans[k], levels: [level] }, j);
        return [foldWith(b, "min", int(MAX_SIZE), length), foldWith(b, "max", ZERO, length)];
      };
      const [shortest, longest] = b.par(spans[k].length, extremes, stmt.failure.site);
      b.check(b.op("le", longest, shortest), stmt.failure, [shortest, longest]);
      return b.op("select", empty, declared[k], longest);
    });
    const even = array.levels.some(isOffsets)
      ? { ...wholeBuffer(this.fromStart(array), array.length, sizes), partial: array.partial }
      : array;
    return [this.token(even), ...sizes];
  }

  /** A buffer that starts with the array's scalars. */
  fromStart(array: Layout): Layout["data"] {
    return sameAtom(array.start, ZERO) ? array.data : ownScalars(this.b, array);
  }
}

export function lower(body: Block, parameters: readonly Input[], target: Target, workers: Atom): Routine {
  const l = new ArrayLowering(body, target, workers);
  const inputs = parameters.map(({ value, shape }): Port => {
    if (value.rank === 0) return { kind: "scalar", value };
    const buffer = newBuffer(value.type);
    l.bind([value], [l.token(wholeBuffer(buffer, shape[0], shape.slice(1)))]);
    return { kind: "array", buffer, shape };
  });

  let outputs: Port[] = [];
  const lowered = l.b.block([], () => {
    for (const { shape } of parameters) for (const size of shape) l.b.assumeSize(size);
    const results = l.inline(body);
    outputs = outputsOf({ ...body, results }).map(({ value, shape }) =>
      value.rank === 0
        ? { kind: "scalar", value }
        : { kind: "array", buffer: l.fromStart(l.layoutOf(value)), shape },
    );
    return results.filter(({ rank }) => rank === 0);
  });
  const observed = buffersAt(outputs);
  return { inputs, outputs, body: prune(lowered, { observed: (buffer) => observed.has(buffer) }) };
}
