// How many operations some code runs, as arithmetic that the host does before it starts.
//
//   par n { (i) => loop i { … 5 statements … } }      →      n × (n / 2) × 5
//
// A count that follows a loop's index is taken at the middle round. One that follows the data, and that of any
// `repeat`, is unknown.

import type { Builder } from "../../ir/builder.js";
import { type Atom, real, type Stmt } from "../../ir/nodes.js";
import { FLOAT_FUNCTIONS, type Op } from "../../ir/ops.js";
import { definitions, isLoop, isOutside, walk } from "../../ir/walk.js";

/** The guess at an unknown count, for where a wrong guess costs little. */
export const USUAL_TRIPS = 32;
/** How far that guess may fall short: a million rounds. */
const UNDERESTIMATE = 2 ** 15;
/** Keeps products finite, since zero times infinity is NaN. */
const MOST_WORK = 1e18;

export interface Work {
  /** An f32, with each unknown count taken as `USUAL_TRIPS`. */
  readonly guess: Atom;
  readonly unknown: boolean;
}

/** For choices in which too little parallelism is a cliff, and too much is only a small waste. */
export const atWorst = (b: Builder, { guess, unknown }: Work): Atom =>
  unknown ? b.op("mul", guess, UNDERESTIMATE) : guess;

/** At the middle round, these give a value that is typical of all rounds. */
const MONOTONIC: ReadonlySet<Op> = new Set<Op>([
  "add",
  "sub",
  "mul",
  "quot",
  "div",
  "min",
  "max",
  "shl",
  "shr",
]);
const LONGEST_FORMULA = 8;

export class WorkCounter {
  /** The statement that binds each variable, a loop's index included. */
  private binders?: Map<Atom, Stmt>;

  /** It answers for `scope` and any code inside it. `known` tells the values that the host has. */
  constructor(
    readonly b: Builder,
    private readonly scope: readonly Stmt[],
    private readonly known: (atom: Atom) => boolean,
  ) {}

  of(stmts: readonly Stmt[] = this.scope): Work {
    const { b } = this;
    let guess: Atom = real(stmts.reduce((sum, stmt) => sum + weightOf(stmt), 0));
    let unknown = false;
    for (const stmt of stmts) {
      if (stmt.blocks.length === 0) continue;
      const inside = stmt.blocks.map((block) => this.of(block.stmts));
      const dearest = {
        guess: inside.map((work) => work.guess).reduce((x, y) => b.op("max", x, y)),
        unknown: inside.some((work) => work.unknown),
      };
      const whole = isLoop(stmt) ? this.times(stmt, dearest) : dearest;
      guess = b.op("add", guess, whole.guess);
      unknown ||= whole.unknown;
    }
    return { guess, unknown };
  }

  /** Some work, done in each round of a loop. */
  times(loop: Stmt, round: Work): Work {
    const { b } = this;
    const count = loop.kind === "repeat" ? undefined : this.typical(loop.args[0], LONGEST_FORMULA);
    const trips = count ? b.convert("f32", b.op("max", count, 0)) : real(USUAL_TRIPS);
    return {
      guess: b.op("mul", trips, b.op("min", round.guess, MOST_WORK)),
      unknown: round.unknown || !count,
    };
  }

  private typical(atom: Atom, depth: number): Atom | undefined {
    if (atom.kind === "const" || this.known(atom)) return atom;
    const stmt = this.binderOf(atom);
    const follows = stmt?.kind === "prim" ? MONOTONIC.has(stmt.op) : stmt?.blocks[0]?.params[0] === atom;
    if (!stmt || !follows || depth === 0) return undefined;
    const args: Atom[] = [];
    for (const arg of stmt.kind === "prim" ? stmt.args : stmt.args.slice(0, 1)) {
      const value = this.typical(arg, depth - 1);
      if (!value) return undefined;
      args.push(value);
    }
    return stmt.kind === "prim" ? this.b.prim(stmt.op, atom.type, args) : this.b.op("shr", args[0], 1);
  }

  private binderOf(atom: Atom): Stmt | undefined {
    if (!this.binders) {
      const binders = (this.binders = definitions(this.scope));
      walk(
        this.scope,
        (stmt) => isLoop(stmt) && stmt.kind !== "repeat" && binders.set(stmt.blocks[0].params[0], stmt),
      );
    }
    return this.binders.get(atom);
  }
}

/** For a statement that stands in the host's code. */
export const counterFor = (b: Builder, stmt: Stmt): WorkCounter =>
  new WorkCounter(b, [stmt], isOutside(stmt));

const INSTRUCTIONS: ReadonlySet<Op> = new Set<Op>(["sqrt", "rsqrt", "floor", "ceil", "trunc", "round"]);
const FUNCTIONS: ReadonlySet<Op> = new Set<Op>([...FLOAT_FUNCTIONS, "pow", "atan2"]);
export const DIVISIONS: ReadonlySet<Op> = new Set<Op>(["div", "mod", "quot", "rem"]);

/** About how many instructions a statement is, apart from its blocks. */
export function weightOf(stmt: Stmt): number {
  if (stmt.kind !== "prim") return 1;
  return INSTRUCTIONS.has(stmt.op) || DIVISIONS.has(stmt.op) ? 4 : FUNCTIONS.has(stmt.op) ? 24 : 1;
}
