// Runs parallel statements one iteration after another, which is always a correct way to run them.
//
//   s = par n { (i) => fold 0, x { add } }    →    s = loop n, 0 { (i, total) => total + x }

import { type Atom, type Buffer, int, type Stmt } from "../../ir/nodes.js";
import type { Rewriter } from "../../ir/rewriter.js";
import { partsOf } from "../../ir/slots.js";
import type { Simplifier } from "../simplify/simplifier.js";
import { sumOfProducts } from "../simplify/sum-of-products.js";
import { Tidier } from "../simplify/tidier.js";

/** What each sink with state carries from one iteration to the next. */
export type SinkState = ReadonlyMap<Stmt, readonly Atom[]>;

export const hasState = ({ kind }: Stmt): boolean => kind === "fold" || kind === "prefix" || kind === "pack";

export function startingState(r: Rewriter, par: Stmt): SinkState {
  const startOf = (sink: Stmt): Atom[] => {
    const { from, start, neutral } = partsOf(sink);
    return r.atoms(sink.kind === "pack" ? [from] : sink.kind === "prefix" ? start : neutral);
  };
  return new Map(par.blocks[0].stmts.filter(hasState).map((sink) => [sink, startOf(sink)]));
}

export const flatState = (state: SinkState): Atom[] => [...state.values()].flat();

export function stateLike(like: SinkState, [...atoms]: readonly Atom[]): SinkState {
  return new Map([...like].map(([sink, { length }]) => [sink, atoms.splice(0, length)]));
}

/** The values of a `par`'s results, once all its iterations have run. */
export function resultsFrom(par: Stmt, state: SinkState): Atom[] {
  const values = new Map<Atom, Atom>();
  for (const [sink, atoms] of state) atoms.forEach((atom, k) => values.set(sink.out[k], atom));
  return par.blocks[0].results.map((handle) => values.get(handle) as Atom);
}

function advance(r: Rewriter, sink: Stmt, before: readonly Atom[]): readonly Atom[] {
  const { b } = r;
  const { limit, flag, values, operator } = partsOf(sink, r.atoms(sink.args));
  if (sink.kind === "pack") {
    const [position] = before;
    // Storing every value and advancing by the flag leaves no branch to mispredict.
    b.when(b.op("lt", position, limit), () =>
      sink.buffers.forEach((buffer, k) => b.store(buffer, position, values[k])),
    );
    return [b.op("add", position, b.convert("i32", flag))];
  }
  const after =
    (sink.kind === "fold" && sumOfProducts(b, operator, before, values)) ||
    r.inline(operator, [...before, ...values]);
  if (sink.kind === "prefix") r.bind(sink.out, [...after, ...before]);
  return after;
}

/** Copies one iteration of a `par`. */
export function iterate(r: Rewriter, par: Stmt, index: Atom, before: SinkState): SinkState {
  const [body] = par.blocks;
  const after = new Map(before);
  r.bind(body.params, [index]);
  for (const stmt of body.stmts) {
    const state = before.get(stmt);
    if (state) after.set(stmt, advance(r, stmt, state));
    else r.stmts([stmt]);
  }
  return after;
}

/** Copies a `par` as a loop over `count` of its iterations. */
export function iterateFrom(r: Rewriter, par: Stmt, from: Atom, count: Atom, start: SinkState): SinkState {
  const step = (k: Atom, state: readonly Atom[]): Atom[] =>
    flatState(iterate(r, par, r.b.op("add", from, k), stateLike(start, state)));
  return stateLike(start, r.b.loop(count, flatState(start), step));
}

/** Copies a whole `par` as a loop, and gives its results. */
export const inSequence = (r: Rewriter, par: Stmt): Atom[] =>
  resultsFrom(par, iterateFrom(r, par, int(0), r.atom(par.args[0]), startingState(r, par)));

/** Copies an `accumulate` that no other thread or lane competes with. `args` are already rewritten. */
export function accumulateAlone(r: Rewriter, stmt: Stmt, args: readonly Atom[]): void {
  const { b } = r;
  const { from, index, values, operator } = partsOf(stmt, args);
  const at = b.op("add", from, index);
  const sums = r.inline(operator, [...stmt.buffers.map((buffer) => b.load(buffer, at)), ...values]);
  stmt.buffers.forEach((buffer, k) => b.store(buffer, at, sums[k]));
}

/** Makes every `par` a loop. It leaves the histograms that are `contended`. */
export class Sequencer extends Tidier {
  constructor(
    b: Simplifier,
    private readonly contended: readonly Buffer[] = [],
  ) {
    super(b);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "par") return inSequence(this, stmt);
    if (stmt.kind !== "accumulate" || this.contended.includes(stmt.buffers[0])) return super.stmt(stmt);
    accumulateAlone(this, stmt, this.atoms(stmt.args));
    return [];
  }
}
