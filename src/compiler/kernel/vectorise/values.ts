// Values while several iterations run side by side, in the lanes of one or more vectors.

import type { Builder } from "../../../ir/builder.js";
import { range } from "../../../ir/arithmetic.js";
import { constant, int, type Atom } from "../../../ir/nodes.js";

/** Whenever the scalar test `when` holds, lane k has the value `base + k * stride`. */
export interface Guess {
  readonly when: Atom;
  readonly base: Atom;
  readonly stride: number;
}

export interface Varying {
  /** One vector for each run of consecutive iterations. */
  readonly parts: readonly Atom[];
  readonly guess?: Guess;
}

/** An atom is a scalar that all lanes share. */
export type Value = Atom | Varying;

/** The lanes that are running, as parts; or all of them. At least one always is. */
export type Mask = readonly Atom[] | undefined;

export const isVarying = (value: Value): value is Varying => "parts" in value;

/** Builds operations on `count` vectors of `width` lanes. */
export class Vectors {
  constructor(
    readonly b: Builder,
    readonly width: number,
    readonly count: number,
  ) {}

  get lanes(): number {
    return this.width * this.count;
  }

  each<T>(part: (k: number) => T): T[] {
    return range(this.count).map(part);
  }

  splat(scalar: Atom): Atom {
    if (scalar.kind === "const") return constant(scalar.type, scalar.value, this.width);
    return this.b.lanes("splat", scalar.type, this.width, [scalar]);
  }

  partsOf(value: Value): readonly Atom[] {
    if (isVarying(value)) return value.parts;
    const vector = this.splat(value);
    return this.each(() => vector);
  }

  /** `base` in the first lane, and one more in each after it. */
  counting(base: Atom): Atom[] {
    const { b, width } = this;
    const steps = (k: number): Atom =>
      b.lanes(
        "build",
        "i32",
        width,
        range(width).map((lane) => int(k * width + lane)),
      );
    return this.each((k) => b.op("add", this.splat(base), steps(k)));
  }

  extract(vector: Atom, lane: number): Atom {
    return this.b.lanes("extract", vector.type, 1, [vector], [lane]);
  }

  shuffle(first: Atom, second: Atom, pick: (lane: number) => number): Atom {
    return this.b.lanes("shuffle", first.type, this.width, [first, second], range(this.width).map(pick));
  }

  any(tests: readonly Atom[]): Atom {
    return this.b.lanes("any", "bool", 1, [tests.reduce((x, y) => this.b.op("or", x, y))]);
  }

  all(tests: readonly Atom[]): Atom {
    return this.b.lanes("all", "bool", 1, [tests.reduce((x, y) => this.b.op("and", x, y))]);
  }

  within(mask: Mask, tests: readonly Atom[]): readonly Atom[] {
    return mask ? tests.map((test, k) => this.b.op("and", mask[k], test)) : tests;
  }

  select(tests: readonly Atom[], yes: Value, no: Value): Atom[] {
    const [x, y] = [this.partsOf(yes), this.partsOf(no)];
    return this.each((k) => this.b.op("select", tests[k], x[k], y[k]));
  }

  /** Joins the lanes of some tuples of vectors into one tuple of scalars, in order unless `commutative`. */
  reduce(tuples: readonly (readonly Atom[])[], join: Join, commutative: boolean): Atom[] {
    const halves = (x: readonly Atom[], y: readonly Atom[]): readonly Atom[] => {
      const [evens, odds] = [0, 1].map((odd) =>
        x.map((_, k) => this.shuffle(x[k], y[k], (lane) => 2 * lane + odd)),
      );
      return join(evens, odds);
    };
    let level = tuples;
    while (level.length > 1) {
      const pairs = level;
      level = range(pairs.length / 2).map((k) =>
        (commutative ? join : halves)(pairs[2 * k], pairs[2 * k + 1]),
      );
    }
    let [tuple] = level;
    for (let distance = this.width / 2; distance >= 1; distance /= 2) {
      const swapped = (): Atom[] =>
        tuple.map((vector) => this.shuffle(vector, vector, (lane) => lane ^ distance));
      tuple = commutative ? join(tuple, swapped()) : halves(tuple, tuple);
    }
    return tuple.map((vector) => this.extract(vector, 0));
  }

  /** The inclusive scan of the lanes of a tuple of vectors. */
  scan(values: readonly Atom[], neutral: readonly Atom[], join: Join): readonly Atom[] {
    let tuple = values;
    for (let distance = 1; distance < this.width; distance *= 2) {
      tuple = join(
        tuple.map((vector, k) => this.shiftIn(this.splat(neutral[k]), vector, distance)),
        tuple,
      );
    }
    return tuple;
  }

  /** Moves a vector's lanes up, filling in with the last lanes of `fill`. */
  shiftIn(fill: Atom, vector: Atom, distance: number): Atom {
    return this.shuffle(fill, vector, (lane) => this.width + lane - distance);
  }

  /** The largest value among the running lanes, and at least 0. */
  largest(value: Value, mask: Mask): Atom {
    if (!isVarying(value)) return value;
    const parts = mask ? this.select(mask, value, int(0)) : value.parts;
    return this.reduce(
      parts.map((part) => [part]),
      ([x], [y]) => [this.b.op("max", x, y)],
      true,
    )[0];
  }
}

/** An operator on tuples of single vectors. */
export type Join = (left: readonly Atom[], right: readonly Atom[]) => readonly Atom[];
