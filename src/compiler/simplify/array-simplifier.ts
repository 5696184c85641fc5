// The simplifier for the stages that still have arrays. It keeps what is known of each array's shape.

import { blockOf } from "../../ir/edit.js";
import {
  type Atom,
  type Block,
  constant,
  int,
  sameAtom,
  type Stmt,
  type StmtOf,
  varLike,
} from "../../ir/nodes.js";
import type { Input } from "../../ir/program.js";
import { partsOf, sinksByResult } from "../../ir/slots.js";
import { contains } from "../../ir/walk.js";
import { Simplifier } from "./simplifier.js";

/** For each level, the length that all its rows share, where that is known. */
export type Shape = readonly (Atom | undefined)[];

export class ArraySimplifier extends Simplifier {
  private readonly shapes: Map<Atom, Shape> = new Map();

  constructor(private readonly inputs: readonly Input[]) {
    super();
    for (const { value, shape } of inputs) this.shapes.set(value, shape);
  }

  override block(...[params, body, entrance]: Parameters<Simplifier["block"]>): Block {
    const outermost = this.open.length === 0;
    const withInputs = (): readonly Atom[] => {
      if (outermost) for (const { shape } of this.inputs) shape.forEach((size) => this.assumeSize(size));
      return body();
    };
    return super.block(params, withInputs, entrance);
  }

  shapeOf(array: Atom): Shape {
    return this.shapes.get(array) ?? [];
  }

  override emit(stmt: Stmt): readonly Atom[] {
    switch (stmt.kind) {
      case "index":
        return this.emitIndex(stmt);
      case "length":
        return [this.shapeOf(stmt.args[0])[0] ?? this.emitLength(stmt)];
      case "literal":
        return this.shaped(this.place(stmt, 0), [[int(stmt.data.length)]]);
      case "list":
        return this.shaped(super.emit(stmt), [[int(stmt.args.length), ...this.shapeOf(stmt.args[0])]]);
      case "update":
        return this.emitUpdate(stmt);
      case "rectangle":
        return this.emitRectangle(stmt);
      case "flat":
        return this.share(stmt, stmt.kind, this.depth);
      case "blank":
      case "bucket":
        return this.shaped(
          super.emit(stmt),
          stmt.out.map(() => [stmt.args[0]]),
        );
      case "par":
        return this.shaped(super.emit(stmt), this.resultShapes(stmt));
      case "if":
        return this.emitBranch(stmt);
      default:
        return super.emit(stmt);
    }
  }

  private shaped(values: readonly Atom[], shapes: readonly Shape[]): readonly Atom[] {
    shapes.forEach((shape, k) => values[k].rank > 0 && this.shapes.set(values[k], shape));
    return values;
  }

  private visible(shape: Shape): Shape {
    return shape.map((size) => (size && this.sees(size) ? size : undefined));
  }

  /** A choice between arrays that exist already gets a branch of its own, which fusion can move to their readers. */
  private emitBranch(stmt: StmtOf<"if">): readonly Atom[] {
    stmt.out.forEach((v, k) => v.rank > 0 && this.shapes.set(v, this.commonShape(stmt, k)));
    const values = super.emit(stmt);
    if (stmt.blocks.every(({ stmts }) => stmts.length === 0)) return values;
    return values.map((value, k) => {
      const given = stmt.blocks.map(({ results }) => results[k]);
      if (value !== stmt.out[k] || value.rank === 0 || !given.every((array) => this.sees(array)))
        return value;
      // Apart, this choice would keep alive an array that the rest of the branch could have taken over.
      const handsOn = ({ stmts, results }: Block): boolean =>
        results.some((result, slot) => slot !== k && given.includes(result)) ||
        contains(
          stmts,
          ({ kind, args, out }) =>
            kind !== "index" && out.some(({ rank }) => rank > 0) && args.some((arg) => given.includes(arg)),
        );
      if (stmt.blocks.some(handsOn)) return value;
      return this.emit({
        ...stmt,
        out: [varLike(value)],
        blocks: given.map((array) => blockOf([], [array])),
      })[0];
    });
  }

  private commonShape(stmt: Stmt, k: number): Shape {
    const [yes, no] = stmt.blocks.map((block) => this.visible(this.shapeOf(block.results[k])));
    return yes.map((size, level) => (size && no[level] && sameAtom(size, no[level]) ? size : undefined));
  }

  private resultShapes(par: Stmt): Shape[] {
    const handles = par.blocks[0].results;
    return sinksByResult(par).map((sink, k) => {
      const { values, targets } = partsOf(sink);
      if (sink.kind === "collect") return [par.args[0], ...this.visible(this.shapeOf(values[0]))];
      if (sink.kind === "compact") {
        const kept = par.out[handles.indexOf(sink.out[0])];
        if (kept) this.assumeSize(kept);
        return [kept];
      }
      return targets.length > 0 ? this.shapeOf(targets[sink.out.findIndex((v) => v === handles[k])]) : [];
    });
  }

  private emitIndex(stmt: Stmt): readonly Atom[] {
    const [array, index] = stmt.args;
    const source = this.binderOf(array);
    const element = source?.kind === "literal" && index.kind === "const" && source.data[Number(index.value)];
    if (element !== false && element !== undefined) return [constant(array.type, element)];
    return this.shaped(this.share(stmt, stmt.kind, this.depth), [this.shapeOf(array).slice(1)]);
  }

  private emitLength(stmt: Stmt): Atom {
    const [length] = this.share(stmt, stmt.kind, this.outermost(stmt.args));
    this.assumeSize(length);
    return length;
  }

  /** `rectangle` gives its array back, so both are the same array. */
  private underlying(array: Atom): Atom {
    const source = this.binderOf(array);
    return source?.kind === "rectangle" ? this.underlying(source.args[0]) : array;
  }

  /** Putting a changed row back where it came from changes the array in that one place. */
  private emitUpdate(stmt: Stmt): readonly Atom[] {
    const [array, value, ...indices] = stmt.args;
    const change = this.binderOf(value);
    const row = change?.kind === "update" ? this.binderOf(this.underlying(change.args[0])) : undefined;
    const returned =
      change &&
      row?.kind === "index" &&
      indices.length === 1 &&
      sameAtom(row.args[1], indices[0]) &&
      this.underlying(row.args[0]) === this.underlying(array);
    const args = returned ? [array, change.args[1], indices[0], ...change.args.slice(2)] : stmt.args;
    return this.shaped(super.emit({ ...stmt, args }), [this.shapeOf(array)]);
  }

  private emitRectangle(stmt: StmtOf<"rectangle">): readonly Atom[] {
    const [array, ...declared] = stmt.args;
    const known = this.shapeOf(array);
    if (!declared.every((_, level) => known[level + 1])) {
      const values = this.share(stmt, stmt.kind, this.depth);
      values.slice(1).forEach((size) => this.assumeSize(size));
      return this.shaped(values, [[this.length(array), ...values.slice(1)]]);
    }
    let filled = this.op("lt", 0, this.length(array));
    const sizes = declared.map((fallback, level) => {
      const size = known[level + 1] as Atom;
      const reported = this.op("select", filled, size, fallback);
      filled = this.op("and", filled, this.op("lt", 0, size));
      return reported;
    });
    return [array, ...sizes];
  }
}
