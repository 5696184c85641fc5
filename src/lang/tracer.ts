// The builder behind the entry being traced. It knows where each variable was bound, and a few facts about
// sizes, each of which holds until the block that established it closes.

import type { Entrance, Operand } from "../ir/builder.js";
import { sameAtom, type Atom, type Block, type Stmt, type Var } from "../ir/nodes.js";
import type { Op } from "../ir/ops.js";
import { Folder, isConstant } from "./folder.js";
import { misuse, site, type Mark } from "./site.js";
import type { Arr, I32, Num } from "./types.js";

/** The methods of `Arr` that are written in the language itself. */
export interface Library {
  sort(xs: Arr<Num>): Arr<Num>;
  sortByKeys<E>(xs: Arr<E>, keys: Arr<Num>): Arr<E>;
  argmin(xs: Arr<Num>): I32;
  argmax(xs: Arr<Num>): I32;
}

/** The extent of one block. */
export interface Scope {
  readonly tracer: Tracer;
  open: boolean;
}

/** Constants come before variables, and variables in the order they were made. */
export const age = (atom: Atom): number => (atom.kind === "var" ? atom.id : -1);

export class Tracer extends Folder {
  scope: Scope = { tracer: this, open: true };
  /** For a size that is measured at run time, the size to report where there is nothing to measure. */
  readonly declared: Map<Atom, Atom> = new Map();
  /** The truth values that nothing has consumed yet. */
  readonly unconsumed: Map<object, Mark> = new Map();

  private readonly origins = new Map<Atom, { scope: Scope; stmt?: Stmt }>();
  private readonly expressions = new Map<string, Var>();
  private readonly sizes = new Map<Atom, Scope>();
  private readonly equals = new Map<Atom, { scope: Scope; older: Atom }>();

  constructor(readonly library: Library) {
    super();
  }

  override block(params: readonly Var[], body: () => readonly Atom[], entrance?: Entrance): Block {
    const outer = this.scope;
    const scope = (this.scope = { tracer: this, open: true as boolean });
    for (const param of params) this.origins.set(param, { scope });
    try {
      return super.block(params, body, entrance);
    } finally {
      scope.open = false;
      this.scope = outer;
    }
  }

  protected override keep(stmt: Stmt): readonly Atom[] {
    if (stmt.kind === "prim" && stmt.out[0].type === "i32") {
      const operands = stmt.args.map((arg) => (arg.kind === "var" ? `v${arg.id}` : arg.value));
      const key = `${stmt.op} ${operands.join(" ")}`;
      const earlier = this.expressions.get(key);
      if (earlier && this.sees(earlier)) return [earlier];
      this.expressions.set(key, stmt.out[0]);
    }
    if (stmt.kind === "rectangle") {
      for (let k = 1; k < stmt.out.length; k++) this.declare(stmt.out[k], stmt.args[k]);
    }
    for (const v of stmt.out) this.origins.set(v, { scope: this.scope, stmt });
    return super.keep(stmt);
  }

  /** Whether the open block may use the atom. */
  sees(atom: Atom): boolean {
    return this.origins.get(atom)?.scope.open ?? true;
  }

  definition(atom: Atom): Stmt | undefined {
    return this.origins.get(atom)?.stmt;
  }

  /** A declared size of zero means that there is none. */
  declare(measured: Atom, size: Atom): void {
    if (!isConstant(size, 0)) this.declared.set(measured, size);
  }

  /** Whether the atom is known not to be negative. */
  isSize(atom: Atom): boolean {
    return atom.kind === "const" ? Number(atom.value) >= 0 : (this.sizes.get(atom)?.open ?? false);
  }

  noteSize(atom: Atom): Atom {
    if (!this.isSize(atom)) this.sizes.set(atom, this.scope);
    return atom;
  }

  /** The oldest atom that is known to equal this one. */
  oldestEqual(atom: Atom): Atom {
    let oldest = atom;
    for (let link = this.equals.get(oldest); link?.scope.open; link = this.equals.get(oldest)) {
      oldest = link.older;
    }
    return oldest;
  }

  areEqual(a: Atom, b: Atom): boolean {
    return sameAtom(this.oldestEqual(a), this.oldestEqual(b));
  }

  noteEqual(a: Atom, b: Atom): void {
    const [older, newer] = [this.oldestEqual(a), this.oldestEqual(b)].sort((x, y) => age(x) - age(y));
    if (newer.kind === "var" && newer !== older) this.equals.set(newer, { scope: this.scope, older });
  }
}

let current: Tracer | undefined;

export const activeTracer = (): Tracer | undefined => current;

export function tracer(): Tracer {
  return (
    current ?? misuse("This works only while an entry is being traced. Move it into the body of an `entry`.")
  );
}

export function withTracer<T>(inner: Tracer, body: () => T): T {
  const outer = current;
  current = inner;
  try {
    return body();
  } finally {
    current = outer;
  }
}

export const op = (name: Op, ...operands: Operand[]): Atom => tracer().op(name, ...operands);

/** The text of a failed check, with run-time values between its pieces. */
export interface Message {
  readonly text: readonly string[];
  readonly values: readonly Atom[];
}

/** A template tag. What it inserts are i32 atoms, or more text. */
export function message(pieces: TemplateStringsArray, ...inserts: (Atom | string)[]): Message {
  const text = [pieces[0]];
  inserts.forEach((insert, k) => {
    if (typeof insert === "string") text[text.length - 1] += insert + pieces[k + 1];
    else text.push(pieces[k + 1]);
  });
  return { text, values: inserts.filter((insert) => typeof insert !== "string") };
}

export function check(test: Atom, { text, values }: Message): void {
  if (!isConstant(test, true)) tracer().check(test, { text, site: site() }, values);
}
