// Tries an operator on one set of samples. The question is always whether some grouping that a schedule may choose
// gives another result than the fold from left to right, so only totals that start from the left are compared.
import { ProgramError } from "../../errors.js";
import { range } from "../../ir/arithmetic.js";
import { Builder } from "../../ir/builder.js";
import { type Atom, constant, newVar, type Stmt, type StmtOf, type Var } from "../../ir/nodes.js";
import { Rewriter } from "../../ir/rewriter.js";
import { isFloat, type ScalarValue } from "../../ir/scalars.js";
import { partsOf } from "../../ir/slots.js";
import { contains, containsKind, freeVars, isAssertion } from "../../ir/walk.js";
import { List, type Storage, type Value } from "../../reference/list.js";
import { OverBudget, Trial } from "../../reference/trial.js";
import { looksForNaN } from "./draws.js";
import type { Activation, Sample, Sampler } from "./samples.js";

export type Fold = StmtOf<"reduce" | "scan" | "reduceByIndex">;

/** The first law that the samples broke; or that they broke none; or that none of them could be run. */
export type Verdict = "not associative" | "not commutative" | "not neutral" | "holds" | "untested";

const TRIPLES_PER_CALL = 3;
const LONGEST_ARRAY = 2 ** 16;
/** A long total is doubled no further than this, so that a lawful operator does not overflow on it. */
const LARGEST_TOTAL = 2 ** 22;
/** Of rows, only this many elements at each level are compared. */
const COMPARED = 8;
/** In doubles, relative to the totals of the same field. It allows for constants that were rounded to f32. */
const TOLERANCE = 1e-6;
/** Relative to every float that was met, for a field that holds only another's rounding error. */
const NOISE = 1e-12;

type Fields = readonly Value[];

/** In doubles, rounding stays far below any real fault. An operator that looks at bits keeps its types. */
class InDoubles extends Rewriter {
  override atom(atom: Atom): Atom {
    return atom.kind === "const" && atom.type === "f32" ? constant("f64", atom.value) : super.atom(atom);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    return super.stmt(stmt.kind === "prim" ? { ...stmt, out: [this.fresh(stmt.out[0])] } : stmt);
  }

  protected override fresh({ type, rank }: Var): Var {
    return newVar(type === "f32" ? "f64" : type, rank);
  }
}

/** An array for the interpreter, which still computes only the elements that are read. */
function valueOf(sample: Sample): Value {
  if (typeof sample !== "object") return sample;
  const slice = (): Storage => {
    if (sample.length > LONGEST_ARRAY) throw new OverBudget();
    return range(sample.length).map((index) => valueOf(sample.at(index)));
  };
  const get = (whole: Storage, key: string | symbol): unknown =>
    key in whole ? Reflect.get(whole, key) : valueOf(sample.at(Number(key)));
  return new List(new Proxy({ length: sample.length, slice }, { get }));
}

/** A field's scalars, with the length of each row before it. */
function scalarsOf(field: Value): ScalarValue[] {
  if (!(field instanceof List)) return [field];
  return [
    field.length,
    ...range(Math.min(field.length, COMPARED)).flatMap((index) => scalarsOf(field.at(index))),
  ];
}

function largest(fields: readonly Value[]): number {
  let most = 0;
  for (const field of fields)
    for (const x of scalarsOf(field)) if (Number.isFinite(x)) most = Math.max(most, Math.abs(x as number));
  return most;
}

/** The outcome of a fold that fails a check. */
const FAILED = null;

export class Judge {
  /** The fields of the total that some element has changed. */
  readonly moved: Set<number> = new Set();
  /** The fields in which some element has differed from the total. */
  readonly differed: Set<number> = new Set();
  private readonly trial: Trial;
  private readonly floats: readonly boolean[];
  private readonly asserts: boolean;
  private readonly expectsNaN: boolean;

  /** One run of the operator may take `steps`. */
  constructor(
    private readonly fold: Fold,
    steps: number,
  ) {
    const [operator] = fold.blocks;
    const readsBits = contains(operator.stmts, (stmt) => stmt.kind === "prim" && stmt.op === "bitcast");
    this.trial = new Trial(readsBits ? operator : new InDoubles(new Builder()).block(operator), steps);
    this.floats = operator.results.map(({ type }) => isFloat(type));
    this.expectsNaN = looksForNaN(operator.stmts);
    this.asserts = contains(operator.stmts, isAssertion);
  }

  /** The verdict of each triple that could be run. With `free`, elements need not be ones that the program makes. */
  *tryCall(sampler: Sampler, here: Activation, free: boolean): Generator<Verdict> {
    const parts = partsOf(this.fold);
    const some = (arrays: readonly Atom[]): Fields =>
      (free ? sampler.anyElement(arrays, here) : sampler.someElement(sampler.values(arrays, here))).map(
        valueOf,
      );
    for (const v of freeVars(parts.operator)) this.trial.set(v, valueOf(sampler.value(v, here)));
    const neutral = sampler.values(parts.neutral, here).map(valueOf);
    // The operator's own folds are run in full, and would disagree with a sample of the same fold.
    if (
      sampler.hasSkipped &&
      parts.neutral.some(({ kind }) => kind === "var") &&
      containsKind(parts.operator.stmts, "reduce")
    )
      return;
    const three = (): Fields[] => [0, 1, 2].map(() => some(parts.values));
    for (let triple = 0; triple < TRIPLES_PER_CALL; triple++) {
      const start = parts.targets.length > 0 ? some(parts.targets) : neutral;
      const total = triple % 2 === 0 ? start : this.join(start, some(parts.values));
      if (total) yield this.tryTriple(total, neutral, three());
    }
    // A threshold on the total shows only after many elements.
    const long = this.doubled(
      this.join(neutral, some(parts.values)),
      1 + sampler.draws.below(2 ** (2 + sampler.draws.below(3))),
    );
    if (!long) return;
    yield this.tryTriple(long, neutral, three());
    yield this.tryTriple(long, neutral, [some(parts.values), long, some(parts.values)]);
  }

  /** For a lawful operator, the total of the same elements 2^`times` times over. */
  private doubled(total: Fields | null, times: number): Fields | undefined {
    const isModest = (fields: Fields | null): fields is Fields =>
      fields !== null &&
      fields.every((field) => !(field instanceof List) && !(Math.abs(Number(field)) > LARGEST_TOTAL));
    let last: Fields | undefined;
    for (let next = total; times-- >= 0 && isModest(next); next = this.join(next, next)) last = next;
    return last;
  }

  private join(left: Fields | null, right: Fields | null): Fields | null {
    try {
      return left && right && this.trial.run([...left, ...right]);
    } catch (error) {
      if (error instanceof ProgramError) return FAILED;
      throw error;
    }
  }

  private tryTriple(total: Fields, neutral: Fields, [a, b, c]: readonly Fields[]): Verdict {
    const op = (...elements: (Fields | null)[]): Fields | null =>
      elements.reduce((left, right) => this.join(left, right));
    // Schedules keep an operator that can fail off the neutral element on its right.
    const isPadding = (element: Fields | null): boolean =>
      element?.every((field, k) => field === neutral[k]) ?? false;
    const padded = (left: Fields | null, right: Fields | null): Fields | null =>
      op(left, right) ?? (isPadding(right) ? left : FAILED);
    const first = op(total, a);
    const second = op(first, b);
    const wanted = op(second, c);
    if (!wanted) {
      // Regrouping must not hide an `assert` that the elements fail in their own order.
      const hidden = this.asserts && padded(total, padded(padded(a, b), c));
      return hidden ? "not associative" : "untested";
    }
    const totals = [total, first, second, wanted] as Fields[];
    const numbers = this.expectsNaN ? totals : [...totals, a, b, c];
    if (numbers.some((element) => element.flatMap(scalarsOf).some(Number.isNaN))) return "untested";
    total.forEach((field, k) => {
      if (this.moved.has(k)) return;
      const differs = (other: Fields): boolean => String(scalarsOf(other[k])) !== String(scalarsOf(field));
      if (totals.some(differs)) this.moved.add(k);
      if ([a, b, c].some(differs)) this.differed.add(k);
    });

    const noise =
      NOISE * largest([...totals, a, b, c].flatMap((element) => element.filter((_, k) => this.floats[k])));
    const agrees = (field: Value, k: number): boolean => {
      const allowed = this.floats[k] ? noise + TOLERANCE * largest(totals.map((element) => element[k])) : 0;
      const [got, due] = [scalarsOf(field), scalarsOf(wanted[k])];
      const isNear = (x: ScalarValue, at: number): boolean =>
        // Floats that overflow in one grouping alone say nothing of the laws.
        this.floats[k]
          ? !(Math.abs(Number(x) - Number(due[at])) > allowed) ||
            !Number.isFinite(Number(x) + Number(due[at]))
          : BigInt(x) === BigInt(due[at]);
      return got.length === due.length && got.every(isNear);
    };
    const breaks = (...others: (Fields | null)[]): boolean => others.some((other) => !other?.every(agrees));

    if (breaks(op(total, op(a, b, c)), op(total, op(a, op(b, c))), op(first, op(b, c))))
      return "not associative";
    if (this.fold.kind === "reduceByIndex" && breaks(op(total, c, a, b), op(total, b, a, c)))
      return "not commutative";
    return breaks(op(first, op(neutral, b, c)), op(total, op(neutral, a), b, c), padded(wanted, neutral))
      ? "not neutral"
      : "holds";
  }
}
