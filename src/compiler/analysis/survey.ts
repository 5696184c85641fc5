// Where each statement stands and where each array is used: what the analyses of arrays start from.

import type { Atom, Block, Stmt } from "../../ir/nodes.js";
import { partsOf } from "../../ir/slots.js";
import { usedBy, walk } from "../../ir/walk.js";

export interface Place {
  readonly stmt: Stmt;
  /** Counts statements in program order. */
  readonly position: number;
  readonly parent: Place | undefined;
  /** Shared by the statements of one block: the position after its last. */
  readonly block: { end: number };
}

/** The arrays that a statement itself would change in place, were they dead after it. */
function consumedDirectly(stmt: Stmt): readonly Atom[] {
  if (stmt.kind === "update") return stmt.args.slice(0, 1);
  if (stmt.kind === "loop" || stmt.kind === "repeat") return stmt.args.filter((arg) => arg.rank > 0);
  return stmt.kind === "place" || stmt.kind === "combine" ? partsOf(stmt).targets : [];
}

export class Survey {
  /** Inner statements come before the one that holds them. */
  readonly places: Place[] = [];
  /** Arrays that are the result of some block. */
  readonly returned: Set<Atom> = new Set();
  private readonly binders: Map<Atom, Place> = new Map();
  private readonly users: Map<Atom, Place[]> = new Map();
  private readonly consumers: Map<Atom, Place[]> = new Map();
  private readonly wholeConsumers: Map<Atom, Place[]> = new Map();
  private count: number = 0;

  constructor(body: Block) {
    this.visit(body, undefined);
  }

  private visit({ params, stmts, results }: Block, parent: Place | undefined): void {
    const note = (table: Map<Atom, Place[]>, array: Atom, place: Place): void => {
      if (!table.has(array)) table.set(array, []);
      table.get(array)?.push(place);
    };
    const block = { end: 0 };
    if (parent) for (const param of params) this.binders.set(param, parent);
    for (const stmt of stmts) {
      const place = { stmt, position: this.count++, parent, block };
      for (const arg of stmt.args) if (arg.rank > 0) note(this.users, arg, place);
      // A sink's target is changed from the first iteration on, so all of the `par` counts as after it.
      const consumer = parent && (stmt.kind === "place" || stmt.kind === "combine") ? parent : place;
      for (const array of consumedDirectly(stmt)) {
        const origin = this.origin(array);
        note(this.consumers, origin, consumer);
        if (origin.rank === array.rank) note(this.wholeConsumers, origin, consumer);
      }
      for (const inner of stmt.blocks) this.visit(inner, place);
      for (const v of stmt.out) this.binders.set(v, place);
      this.places.push(place);
    }
    for (const result of results) this.returned.add(result);
    block.end = this.count;
  }

  /** Where a variable is bound: as a result, or as a parameter of a block. */
  binderOf(atom: Atom): Place | undefined {
    return this.binders.get(atom);
  }

  usersOf(array: Atom): readonly Place[] {
    return this.users.get(array) ?? [];
  }

  consumersOf(array: Atom): readonly Place[] {
    return this.consumers.get(array) ?? [];
  }

  /** Changing a row changes a copy of it, so those that do are left out here. */
  wholeConsumersOf(array: Atom): readonly Place[] {
    return this.wholeConsumers.get(array) ?? [];
  }

  /** What looks at an array's elements, or at its rows'. */
  readersOf(array: Atom): Place[] {
    return this.usersOf(array).flatMap((user) => {
      const { kind, out } = user.stmt;
      if (kind === "length") return [];
      return kind === "rectangle" ? [user, ...this.readersOf(out[0])] : [user];
    });
  }

  /** The array whose memory a row or a checked rectangle shares. */
  origin(array: Atom): Atom {
    const source = this.binders.get(array)?.stmt;
    return source?.kind === "index" || source?.kind === "rectangle" ? this.origin(source.args[0]) : array;
  }

  arraysRead(stmt: Stmt): Atom[] {
    return usedBy(stmt)
      .filter((atom) => atom.rank > 0)
      .map((array) => this.origin(array));
  }

  /** Whether `writer` could work in place on an array that `reader` reads. */
  consumes(writer: Stmt, reader: Stmt): boolean {
    const read = this.arraysRead(reader);
    let found = false;
    walk(
      [writer],
      (stmt) => (found ||= consumedDirectly(stmt).some((array) => read.includes(this.origin(array)))),
    );
    return found;
  }
}
