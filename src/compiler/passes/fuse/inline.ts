// Vertical fusion: reading element i of a chosen array becomes its producer's body at i. A row that this
// gives is a new array beside its readers, for the next round to fuse.
//
//   ys = par n { (i) => collect f(xs[i]) }    →
//   par m { (j) => … ys[2 * j] … }                 par m { (j) => … f(xs[2 * j]) … }

import type { Atom, Stmt } from "../../../ir/nodes.js";
import { isSink, sinksByResult } from "../../../ir/slots.js";
import type { ArraySimplifier } from "../../simplify/array-simplifier.js";
import { Tidier } from "../../simplify/tidier.js";

interface Producer {
  readonly stmt: Stmt;
  /** The fields of the elements that have been computed, for as long as they are in scope. */
  readonly elements: Map<unknown, { readonly inScope: () => boolean; readonly fields: readonly Atom[] }>;
}

export class Inliner extends Tidier<ArraySimplifier> {
  private readonly producers: Map<Atom, Producer> = new Map();

  constructor(
    b: ArraySimplifier,
    private readonly chosen: ReadonlyMap<Stmt, { kept: boolean }>,
  ) {
    super(b);
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const choice = this.chosen.get(stmt);
    if (choice) {
      const producer = { stmt, elements: new Map() };
      for (const array of stmt.out) this.producers.set(array, producer);
      return choice.kept ? super.stmt(stmt) : stmt.out;
    }
    const producer = (stmt.kind === "index" || stmt.kind === "length") && this.producers.get(stmt.args[0]);
    if (!producer) return super.stmt(stmt);

    const slot = producer.stmt.out.findIndex((array) => array === stmt.args[0]);
    if (producer.stmt.kind === "if") return this.readInBranches(producer.stmt, slot, stmt);
    if (stmt.kind === "length") return [this.atom(producer.stmt.args[0])];
    return [this.element(producer, this.atom(stmt.args[1]))[slot]];
  }

  private element({ stmt, elements }: Producer, index: Atom): readonly Atom[] {
    const key = index.kind === "var" ? index : index.value;
    const known = elements.get(key);
    if (known?.inScope()) return known.fields;
    const { params, stmts } = stmt.blocks[0];
    const results = sinksByResult(stmt).map((sink) => sink.args[0]);
    const fields = this.inline({ params, stmts: stmts.filter((inner) => !isSink(inner)), results }, [index]);
    elements.set(key, { inScope: this.b.marker(), fields });
    return fields;
  }

  private readInBranches(branching: Stmt, slot: number, read: Stmt): readonly Atom[] {
    const { b } = this;
    const [yes, no] = branching.blocks.map((block) => (): Atom[] => {
      const array = this.inline(block)[slot];
      return [read.kind === "length" ? b.length(array) : b.index(array, this.atom(read.args[1]))];
    });
    return b.if(this.atom(branching.args[0]), yes, no);
  }
}
