// Keeps short arrays of constant length, such as a pixel or a point, in scalars. Inside a loop or a map, each pass over
// one is written out, and the array becomes a `list`, which needs memory only if something reads it whole.
//
//   v = par 3 { (k) => collect f(k) }      →      v = list f(0), f(1), f(2)
//   s = par 3 { (k) => fold 0, v[k] }             s = 0 + f(0) + f(1) + f(2)

import { range } from "../../ir/arithmetic.js";
import {
  type Atom,
  type Block,
  int,
  newVar,
  type Par,
  type Stmt,
  type StmtOf,
  varLike,
} from "../../ir/nodes.js";
import type { Input } from "../../ir/program.js";
import { entranceOf } from "../../ir/rewriter.js";
import { isSink, partsOf } from "../../ir/slots.js";
import { contains, isLoop } from "../../ir/walk.js";
import { onlyCollects } from "../analysis/reads.js";
import { constantTrips, MOST_UNROLLED, unrolledSize } from "../analysis/size.js";
import { ArraySimplifier } from "../simplify/array-simplifier.js";
import { sumOfProducts } from "../simplify/sum-of-products.js";
import { rewriteBody, Tidier } from "../simplify/tidier.js";

/** A longer pass over a row in memory is faster in vectors. */
const MOST_TRIPS_IN_MEMORY = 9;
const MOST_TRIPS = 32;
/** Up to this many elements, an index that is not constant picks with selects. */
const MOST_SELECTED = 9;

const WRITTEN_OUT: ReadonlySet<Stmt["kind"]> = new Set(["collect", "fold", "prefix"]);

/** How many scalars its largest result has. Infinity unless each row is made by a pass of constant length. */
function scalarsCollected(loop: Stmt): number {
  const [{ stmts }] = loop.blocks;
  const inRows = stmts.map(({ kind, args: [row] }) => {
    if (kind !== "collect" || row.rank === 0) return 1;
    const maker = stmts.find(({ out }) => out.some((v) => v === row));
    return maker && onlyCollects(maker) && constantTrips(maker) >= 1 ? scalarsCollected(maker) : Infinity;
  });
  return constantTrips(loop) * inRows.reduce((most, count) => Math.max(most, count), 1);
}

class Scalariser extends Tidier<ArraySimplifier> {
  private loops: number = 0;

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "index") return this.index(stmt);
    if (stmt.kind === "update") return this.update(stmt);
    if (stmt.kind === "if" && stmt.out.some(({ rank }) => rank > 0)) return this.branch(stmt);
    if (!isLoop(stmt)) return super.stmt(stmt);
    if (this.loops > 0 && this.isShort(stmt))
      return stmt.kind === "par" ? this.writtenOut(stmt) : this.roundByRound(stmt);
    this.loops++;
    const values =
      ((stmt.kind === "loop" || stmt.kind === "repeat") && this.withScalarState(stmt)) || super.stmt(stmt);
    this.loops--;
    return values;
  }

  private isShort(loop: Stmt): boolean {
    const [{ params, stmts }] = loop.blocks;
    const readsMemory = contains(
      stmts,
      ({ kind, args: [array, index] }) =>
        kind === "index" &&
        index === params[0] &&
        !this.elementsOf(this.atom(array)) &&
        this.b.binderOf(this.atom(array))?.kind !== "literal",
    );
    const most = readsMemory || loop.kind === "loop" ? MOST_TRIPS_IN_MEMORY : MOST_TRIPS;
    const sinksFit = stmts.every((stmt) => !isSink(stmt) || WRITTEN_OUT.has(stmt.kind));
    return (
      sinksFit &&
      constantTrips(loop) >= 1 &&
      constantTrips(loop) <= most &&
      unrolledSize([loop], most) <= MOST_UNROLLED &&
      scalarsCollected(loop) <= MOST_TRIPS
    );
  }

  private elementsOf(array: Atom): readonly Atom[] | undefined {
    const binder = this.b.binderOf(array);
    return binder?.kind === "list" ? binder.args : undefined;
  }

  private list(elements: readonly Atom[]): Atom {
    const [{ type, rank }] = elements;
    return this.b.add({ kind: "list", out: [newVar(type, rank + 1)], args: elements })[0];
  }

  /** The scalars of a value that is lists all the way down. */
  private leavesOf(value: Atom): Atom[] | undefined {
    if (value.rank === 0) return [value];
    const rows = this.elementsOf(value)?.map((row) => this.leavesOf(row));
    return rows?.every((row) => row !== undefined) ? rows.flat() : undefined;
  }

  /** Its lengths, if it is short, and they are constant. */
  private shortShape(value: Atom): number[] | undefined {
    const shape = this.b.shapeOf(value).flatMap((size) => (size?.kind === "const" ? Number(size.value) : []));
    const count = shape.reduce((x, y) => x * y, 1);
    return value.rank > 0 && shape.length === value.rank && count >= 1 && count <= MOST_TRIPS
      ? shape
      : undefined;
  }

  private takenApart(value: Atom, [length, ...inner]: readonly number[]): Atom[] {
    if (length === undefined) return [value];
    return range(length).flatMap((k) =>
      this.takenApart(this.elementsOf(value)?.[k] ?? this.b.index(value, int(k)), inner),
    );
  }

  /** Takes its scalars off the front of `leaves`. */
  private assembled(leaves: Atom[], [length, ...inner]: readonly number[]): Atom {
    return length === undefined
      ? (leaves.shift() as Atom)
      : this.list(range(length).map(() => this.assembled(leaves, inner)));
  }

  private index(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const [array, index] = this.atoms(stmt.args);
    const elements = this.elementsOf(array);
    // An index out of range stands after a check that fails.
    if (elements && index.kind === "const") return [elements[Number(index.value)] ?? elements[0]];
    if (!elements || array.rank > 1 || elements.length > MOST_SELECTED) return super.stmt(stmt);
    return [elements.reduce((other, element, k) => b.op("select", b.op("eq", index, k), element, other))];
  }

  private update(stmt: Stmt): readonly Atom[] {
    const { b } = this;
    const [array, value, ...indices] = this.atoms(stmt.args);
    const updated = (old: Atom, [index, ...deeper]: readonly Atom[]): Atom | undefined => {
      if (!index)
        return value.rank === 0 || String(this.shortShape(value)) === String(this.shortShape(old))
          ? value
          : undefined;
      const elements = this.elementsOf(old);
      if (elements && index.kind === "const") {
        const changed = elements.map((element, k) =>
          k === index.value ? updated(element, deeper) : element,
        );
        return changed.every((element) => element !== undefined) ? this.list(changed) : undefined;
      }
      if (!elements || old.rank > 1 || elements.length > MOST_SELECTED) return undefined;
      return this.list(elements.map((element, k) => b.op("select", b.op("eq", index, k), value, element)));
    };
    const changed = this.loops > 0 && updated(array, indices);
    return changed ? [changed] : super.stmt(stmt);
  }

  private writtenOut(par: Par): readonly Atom[] {
    const [body] = par.blocks;
    const carried = new Map<Stmt, readonly Atom[]>();
    for (const index of range(constantTrips(par))) {
      this.bind(body.params, [int(index)]);
      for (const stmt of body.stmts) {
        if (!isSink(stmt)) this.stmts([stmt]);
        else carried.set(stmt, this.advanced(stmt, carried.get(stmt)));
      }
    }
    for (const [sink, values] of carried)
      if (sink.kind !== "prefix") this.bind(sink.out, sink.kind === "fold" ? values : [this.list(values)]);
    return this.atoms(body.results);
  }

  /** A sink's totals after one more iteration, or for a `collect` its elements. */
  private advanced(sink: Stmt, carried: readonly Atom[] | undefined): readonly Atom[] {
    const { start, neutral, values, operator } = partsOf(sink, this.atoms(sink.args));
    if (sink.kind === "collect") return [...(carried ?? []), ...values];
    const before = carried ?? (sink.kind === "prefix" ? start : neutral);
    const after =
      (sink.kind === "fold" && sumOfProducts(this.b, operator, before, values)) ||
      this.inline(operator, [...before, ...values]);
    if (sink.kind === "prefix") this.bind(sink.out, [...after, ...before]);
    return after;
  }

  private roundByRound(loop: Stmt): readonly Atom[] {
    const round = (state: readonly Atom[], k: number): Atom[] =>
      this.inline(loop.blocks[0], [int(k), ...state]);
    return range(constantTrips(loop)).reduce(round, this.atoms(loop.args.slice(1)));
  }

  /** Where one branch gives a list and the other an array of its shape, both give scalars instead. */
  private branch(stmt: StmtOf<"if">): readonly Atom[] {
    const { b } = this;
    const args = this.atoms(stmt.args);
    if (args[0].kind === "const") return super.stmt(stmt);
    const branches = stmt.blocks.map((block, k) => this.block(block, entranceOf("if", args, k)));
    const shapes = stmt.out.map((_, k) => {
      const values = branches.map(({ results }) => results[k]);
      const [shape, other] = values.map((value) => this.shortShape(value));
      return shape && String(shape) === String(other) && values.some((value) => this.elementsOf(value))
        ? shape
        : [];
    });
    const blocks = branches.map((branch) =>
      b.extend(branch, () => branch.results.flatMap((value, k) => this.takenApart(value, shapes[k]))),
    );
    const leaves = [...b.emit({ ...stmt, out: blocks[0].results.map(varLike), args, blocks })];
    return shapes.map((shape) => this.assembled(leaves, shape));
  }

  /** Gives nothing unless each short array of the state comes out of a round as a list of the same shape. */
  private withScalarState(loop: Stmt): readonly Atom[] | undefined {
    const { b } = this;
    const [leading, tests] = loop.kind === "loop" ? [1, 0] : [0, 1];
    const args = this.atoms(loop.args);
    const [[body], start] = [loop.blocks, args.slice(leading)];
    const shapes = start.map((value) => this.shortShape(value) ?? []);
    if (shapes.every((shape) => shape.length === 0)) return undefined;
    const together = ([...leaves]: readonly Atom[]): Atom[] =>
      shapes.map((shape) => this.assembled(leaves, shape));
    const apart = (values: readonly Atom[]): Atom[] =>
      values.flatMap((value, k) => this.takenApart(value, shapes[k]));

    const first = apart(start);
    const [index, state] = [body.params.slice(0, leading).map(varLike), first.map(varLike)];
    let holds = true;
    const round = (): Atom[] => {
      const results = this.inline(body, [...index, ...together(state)]);
      const next = results.slice(tests);
      holds = shapes.every(
        (shape, k) =>
          shape.length === 0 ||
          (this.leavesOf(next[k]) && String(this.shortShape(next[k])) === String(shape)),
      );
      return holds ? [...results.slice(0, tests), ...apart(next)] : [];
    };
    const blocks = [b.block([...index, ...state], round, entranceOf(loop.kind, args, 0))];
    return holds
      ? together(
          b.emit({ ...loop, out: first.map(varLike), args: [...args.slice(0, leading), ...first], blocks }),
        )
      : undefined;
  }
}

export function scalarise(body: Block, inputs: readonly Input[]): Block {
  const isCandidate = (stmt: Stmt): boolean => constantTrips(stmt) <= MOST_TRIPS;
  return contains(body.stmts, isCandidate)
    ? rewriteBody(new Scalariser(new ArraySimplifier(inputs)), body)
    : body;
}
