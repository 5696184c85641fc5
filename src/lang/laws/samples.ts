// Values that a variable can really take. Many operators are lawful only on those, as that of the maximum segment
// sum is on what its `map` makes. The program is run backwards from the variable, on drawn arguments, computing
// only the elements that are asked for. Long loops and folds are cut short, and only `assert`s are checked.

import { range } from "../../ir/arithmetic.js";
import { scalarFunction } from "../../ir/evaluate.js";
import type { Atom, Block, Stmt, ValueType } from "../../ir/nodes.js";
import { plainOpOf } from "../../ir/operators.js";
import type { Program } from "../../ir/program.js";
import { toScalar, type ScalarValue } from "../../ir/scalars.js";
import { partsOf } from "../../ir/slots.js";
import { isAssertion } from "../../ir/walk.js";
import type { Draws } from "./draws.js";

export type Sample = ScalarValue | Rows;

/** An array whose elements are computed on demand. */
export interface Rows {
  readonly length: number;
  at(index: number): Sample;
}

/** These draws lead to no value: an `assert` fails on them, or a filter keeps none. */
export class NoSample {}

/** Past either limit, values are drawn freely instead of computed. */
const MOST_STEPS = 20_000;
const DEEPEST = 300;
const FOLDED_ELEMENTS = 4;
const ARRAY_ROUNDS = 2;
const SCALAR_ROUNDS = 1200;
const BRIEF_ROUNDS = 40;
const BRIEF_DEPTH = 12;
const FILTER_TRIES = 24;

/** One run of a block. */
export class Activation {
  readonly values: Map<Atom, Sample> = new Map();

  constructor(
    readonly block: Block,
    readonly parent?: Activation,
  ) {}
}

/** Nested blocks from the program's body inward, each with the statement that it belongs to. */
export type Path = readonly { readonly owner: Stmt; readonly block: Block }[];

/** Where each variable of a program is bound. A parameter has no statement. */
export type Bindings = ReadonlyMap<Atom, { readonly block: Block; readonly stmt?: Stmt }>;

export function bindingsIn(
  block: Block,
  found: Map<Atom, { block: Block; stmt?: Stmt }> = new Map(),
): Bindings {
  for (const param of block.params) found.set(param, { block });
  for (const stmt of block.stmts) {
    for (const v of stmt.out) found.set(v, { block, stmt });
    for (const inner of stmt.blocks) bindingsIn(inner, found);
  }
  return found;
}

function rows(length: number, element: (index: number) => Sample): Rows {
  const known = new Map<number, Sample>();
  const at = (anywhere: number): Sample => {
    const index = length > 0 ? ((anywhere % length) + length) % length : 0;
    if (!known.has(index)) known.set(index, element(index));
    return known.get(index) as Sample;
  };
  return { length: Math.max(length, 0), at };
}

/** One array for each of `count` fields. */
function columns(length: number, count: number, element: (index: number) => readonly Sample[]): Rows[] {
  const elements = rows(length, (index) => {
    const fields = element(index);
    return { length: count, at: (k) => fields[k] };
  });
  return range(count).map((k) => rows(length, (index) => (elements.at(index) as Rows).at(k)));
}

const fieldsAt = (arrays: readonly Sample[], index: number): Sample[] =>
  arrays.map((array) => (array as Rows).at(index));

export class Sampler {
  private readonly top: Activation;
  steps: number = 0;
  /** Whether some fold has left elements out. */
  hasSkipped: boolean = false;
  private depth: number = 0;

  /** Unless it is `choosy`, it ignores `assert`s and the tests of filters. A `brief` one cuts more off loops and folds. */
  constructor(
    { inputs, body }: Program,
    private readonly bindings: Bindings,
    readonly draws: Draws,
    private readonly choosy: boolean,
    private readonly brief: boolean,
  ) {
    this.top = new Activation(body);
    for (const { value, shape } of inputs) {
      for (const size of shape) if (size.kind === "var") this.top.values.set(size, draws.size);
      const sizes = shape.map((size) => Number(this.value(size, this.top)));
      this.top.values.set(value, value.rank === 0 ? draws.parameter(value.type) : this.drawn(value, sizes));
    }
  }

  /** Some run of the last block of the path. */
  enter(path: Path): Activation {
    return path.reduce(
      (outer, { owner, block }) => this.activate(block, outer, this.someArguments(owner, outer)),
      this.top,
    );
  }

  value(atom: Atom, from: Activation): Sample {
    if (atom.kind === "const") return atom.value;
    const { block, stmt } = this.bindings.get(atom) ?? { block: this.top.block, stmt: undefined };
    let home = from;
    while (home.block !== block && home.parent) home = home.parent;
    if (stmt && !home.values.has(atom)) {
      const exhausted = this.steps++ > MOST_STEPS || this.depth > (this.brief ? BRIEF_DEPTH : DEEPEST);
      this.depth++;
      const values = exhausted ? stmt.out.map((v) => this.drawn(v)) : this.evaluate(stmt, home);
      this.depth--;
      stmt.out.forEach((v, k) => home.values.set(v, values[k]));
    }
    return home.values.get(atom) as Sample;
  }

  values(atoms: readonly Atom[], from: Activation): Sample[] {
    return atoms.map((atom) => this.value(atom, from));
  }

  /** The fields of one element of some arrays of one length. */
  someElement(arrays: readonly Sample[]): Sample[] {
    const { length } = arrays[0] as Rows;
    if (length === 0 && this.choosy) throw new NoSample();
    return fieldsAt(arrays, this.draws.below(length));
  }

  /** As `someElement`, but the scalars are any of their type. */
  anyElement(arrays: readonly Atom[], from: Activation): Sample[] {
    const real = this.someElement(this.values(arrays, from));
    return arrays.map(({ type, rank }, k) => (rank === 1 ? this.draws.element(type) : real[k]));
  }

  private drawn({ type, rank }: Pick<ValueType, "type" | "rank">, sizes: readonly number[] = []): Sample {
    if (rank === 0) return this.draws.element(type);
    return rows(sizes[0] ?? this.draws.size, () => this.drawn({ type, rank: rank - 1 }, sizes.slice(1)));
  }

  private activate(block: Block, outer: Activation, args: readonly Sample[]): Activation {
    const activation = new Activation(block, outer);
    block.params.forEach((param, k) => activation.values.set(param, args[k]));
    return activation;
  }

  private call(block: Block, outer: Activation, args: readonly Sample[]): Sample[] {
    const activation = this.activate(block, outer, args);
    for (const stmt of block.stmts)
      if (this.choosy && isAssertion(stmt) && !this.value(stmt.args[0], activation)) throw new NoSample();
    return this.values(block.results, activation);
  }

  private someArguments(owner: Stmt, outer: Activation): Sample[] {
    if (owner.kind === "if") return [];
    if (owner.kind === "loop" || owner.kind === "repeat") {
      const rounds = this.draws.below(ARRAY_ROUNDS + 1);
      return [...(owner.kind === "loop" ? [rounds] : []), ...this.stateAfter(owner, outer, rounds)];
    }
    const { values } = partsOf(owner);
    if (values.length === 0) return [this.draws.below(Math.max(1, Number(this.value(owner.args[0], outer))))];
    return [0, 1].flatMap(() => this.someElement(this.values(values, outer)));
  }

  private stateAfter(loop: Stmt, outer: Activation, rounds: number): Sample[] {
    const counted = loop.kind === "loop";
    let state = this.values(loop.args.slice(Number(counted)), outer);
    for (let i = 0; i < rounds && this.steps++ < MOST_STEPS / 2; i++) {
      const results = this.call(loop.blocks[0], outer, counted ? [i, ...state] : state);
      if (!counted && !results.shift()) break;
      state = results;
    }
    return state;
  }

  private evaluate(stmt: Stmt, here: Activation): readonly Sample[] {
    const { out, args, blocks } = stmt;
    const argument = (k: number): Sample => this.value(args[k], here);
    const array = (): Rows => argument(0) as Rows;
    switch (stmt.kind) {
      case "prim":
        return [
          scalarFunction(stmt.op, args[0].type, out[0].type)(...(this.values(args, here) as ScalarValue[])),
        ];
      case "if":
        return this.call(blocks[argument(0) ? 0 : 1], here, []);
      case "loop":
      case "repeat": {
        const most = out.some(({ rank }) => rank > 0)
          ? ARRAY_ROUNDS
          : this.brief
            ? BRIEF_ROUNDS
            : SCALAR_ROUNDS;
        return this.stateAfter(stmt, here, stmt.kind === "loop" ? Math.min(Number(argument(0)), most) : most);
      }
      case "index":
        return [array().at(Number(argument(1)))];
      case "length":
        return [array().length];
      case "literal":
        return [rows(stmt.data.length, (index) => toScalar(out[0].type, stmt.data[index] ?? 0))];
      case "tabulate":
        return columns(Number(argument(0)), out.length, (index) => this.call(blocks[0], here, [index]));
      case "update":
        return [rows(array().length, (index) => (this.draws.below(2) ? argument(1) : array().at(index)))];
      case "flat": {
        const joined = rows(2 * array().length, (index) => (array().at(index >> 1) as Rows).at(index));
        return [joined, rows(array().length + 1, (row) => 2 * row)];
      }
      case "rectangle": {
        let level = array();
        return [level, ...out.slice(1).map(() => (level = level.at(0) as Rows).length)];
      }
      case "bucket":
        return this.values(args.slice(1), here);
      default:
        return this.combinator(stmt, here);
    }
  }

  private combinator(stmt: Stmt, here: Activation): readonly Sample[] {
    const { draws } = this;
    const parts = partsOf(stmt);
    const [[length, flags], neutral, targets, values] = [
      parts.flags ? [parts.count, parts.flags] : [parts.count],
      parts.neutral,
      parts.targets,
      parts.values,
    ].map((atoms) => this.values(atoms, here));
    const [count, fields] = [Number(length), values.length];
    const folded = (start: readonly Sample[], length: number): readonly Sample[] => {
      // The same fold written twice must take the same elements.
      const taken = Math.max(0, Math.min(length, this.brief ? 1 : FOLDED_ELEMENTS));
      this.hasSkipped ||= taken < length;
      const total = range(taken).reduce(
        (left, k) => this.call(parts.operator, here, [...left, ...fieldsAt(values, length + k)]),
        start,
      );
      if (taken === 0 || plainOpOf(parts.operator) !== "add") return total;
      // A sum grows with the elements that were left out.
      const { type } = stmt.out[0];
      return [
        scalarFunction("mul", type, type)(total[0] as ScalarValue, toScalar(type, Math.ceil(length / taken))),
      ];
    };
    switch (stmt.kind) {
      case "reduce":
        return folded(neutral, count);
      case "scan":
        return columns(count, fields, (index) => folded(neutral, index + Number(!stmt.exclusive)));
      case "reduceByIndex":
        return columns((targets[0] as Rows).length, fields, (bin) =>
          folded(fieldsAt(targets, bin), draws.below(count + 1)),
        );
      case "scatter":
        return columns((targets[0] as Rows).length, fields, (index) =>
          fieldsAt(draws.below(2) ? values : targets, index),
        );
      default: {
        const kept = (): Sample[] => {
          for (let tries = 0; tries < FILTER_TRIES; tries++) {
            const index = draws.below(count);
            if (!this.choosy || (flags as Rows).at(index)) return fieldsAt(values, index);
          }
          throw new NoSample();
        };
        return [count, ...columns(count, fields, kept)];
      }
    }
  }
}
