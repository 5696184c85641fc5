// What a rule may use at one point of a program: the names in reach, and how much work is left.

import type { ScalarName } from "../../../src/ir/scalars.js";
import type { Random } from "../random.js";
import { accessor, text, type Expr, type Part } from "../syntax.js";
import { hasRows, I32, isGroup, volume, type ArrayType, type Size, type Type } from "../types.js";

/** How often the innermost code of a program may run. */
const BUDGET = 24_000;
const DEEPEST_NEST = 3;

/** Folds are lawful and say so; or are lawful, which the tracer must find; or some of them are not. */
export type Laws = "vouched" | "kept" | "broken";

/** What holds throughout one program. */
export interface Setting {
  readonly random: Random;
  readonly scalars: readonly ScalarName[];
  /** Whether checks may fail. */
  readonly risky: boolean;
  /** Whether floats have fractions. The results then depend on how the device rounds. */
  readonly inexact: boolean;
  readonly laws: Laws;
  freshName(): string;
  generate(scope: Scope, type: Type): Expr;
}

export interface Name<T extends Type = Type> {
  readonly code: string;
  readonly type: T;
  /** For an index: the size that it is below. */
  readonly below?: string;
}

/** Makes an expression of the type, or declines. */
export type Rule<T extends Type> = (scope: Scope, type: T) => Expr | undefined;
export type Rules<T extends Type> = readonly (readonly [weight: number, rule: Rule<T>])[];

export const use = (name: Name): Expr => ({ type: name.type, parts: [name.code] });

/** A named array has a known size: its own length. */
function named(code: string, type: Type): Name {
  if (!hasRows(type) || type.size.exact) return { code, type };
  return { code, type: { ...type, size: { most: type.size.most, exact: `${code}.length` } } };
}

function withFields(name: Name): Name[] {
  const { code, type } = name;
  if (!isGroup(type)) return [name];
  return [name, ...type.items.flatMap((item, k) => withFields(named(code + accessor(type, k), item)))];
}

interface State {
  readonly names: readonly Name[];
  readonly sizes: readonly Size[];
  /** How often code here runs, at most. */
  readonly trips: number;
  readonly depth: number;
  /** Roughly, how many more operations to generate. */
  readonly fuel: number;
}

export class Scope {
  readonly random: Random;

  constructor(
    readonly setting: Setting,
    readonly state: State,
  ) {
    this.random = setting.random;
  }

  /** The largest array that may be walked here. */
  get room(): number {
    return Math.max(1, BUDGET / this.state.trips);
  }

  get canNest(): boolean {
    return this.state.depth < DEEPEST_NEST && this.room >= 2;
  }

  affords(type: Type): boolean {
    return volume(type) <= this.room;
  }

  /** Whether to leave out a guard. */
  dares(): boolean {
    return this.setting.risky && this.random.chance(0.3);
  }

  /** An expression that spends `share` of the fuel. */
  make(type: Type, share: number = 1): Expr {
    return this.setting.generate(this.with({ fuel: (this.state.fuel - 1) * share }), type);
  }

  with(changes: Partial<State>): Scope {
    return new Scope(this.setting, { ...this.state, ...changes });
  }

  knowing(...added: Name[]): Scope {
    const names = added.flatMap(withFields);
    const sizes = names.flatMap(({ type }) => (hasRows(type) ? [type.size] : []));
    return this.with({ names: [...this.state.names, ...names], sizes: [...this.state.sizes, ...sizes] });
  }

  fresh<T extends Type>(type: T): Name<T> {
    return named(this.setting.freshName(), type) as Name<T>;
  }

  /** The scope of a body that runs up to `times` times. */
  repeated(times: number): Scope {
    return this.with({ trips: this.state.trips * Math.max(1, times), depth: this.state.depth + 1 });
  }

  /** The scope of scalar code alone. */
  unnested(): Scope {
    return this.with({ depth: DEEPEST_NEST });
  }

  /** Every program has one, an i32. */
  scalarParameter(): Name {
    return this.state.names.find(({ type }) => type.kind === "scalar")!;
  }

  nearestScalar(): Name {
    return this.state.names.findLast(({ type }) => type.kind === "scalar")!;
  }

  /** Gives `value` a name for `rest`, which makes a `type`. */
  bind<T extends Type>(type: Type, value: Expr, rest: (scope: Scope, name: Name<T>) => Expr): Expr {
    const known = this.state.names.find(({ code }) => value.parts.length === 1 && value.parts[0] === code);
    if (known) return rest(this, known as Name<T>);
    const name = this.fresh(value.type as T);
    const body = rest(this.knowing(name), name);
    return { type, binds: name.code, parts: [value, body] };
  }

  /** A callback of an index below `size`. */
  overIndices(size: Size, body: (scope: Scope, index: Name) => Expr): Part[] {
    const index = { ...this.fresh(I32), below: size.exact };
    return text`(${index.code}) => ${body(this.repeated(size.most).knowing(index), index)}`;
  }

  /** A callback of an element of `source` and its index. */
  overElements(source: Expr, body: (scope: Scope, element: Name) => Expr): Part[] {
    const { size, element: type } = source.type as ArrayType;
    const element = this.fresh(type);
    const index = { ...this.fresh(I32), below: size.exact };
    const inner = this.repeated(size.most).knowing(index, element);
    return text`(${element.code}, ${index.code}) => ${body(inner, element)}`;
  }

  /** An index known to be below `size`, which is then not empty. */
  indexBelow(size: Size): Name | undefined {
    return this.state.names.findLast(({ below }) => below && below === size.exact);
  }
}
