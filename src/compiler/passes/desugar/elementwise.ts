// Recognises an operator on rows that treats each position alike, such as adding rows, and finds the scalar
// operator that it maps.

import { Builder } from "../../../ir/builder.js";
import { blockOf } from "../../../ir/edit.js";
import { newVar, sameAtom, type Atom, type Block, type Stmt, type Var } from "../../../ir/nodes.js";
import { componentsOf, type Component } from "../../../ir/operators.js";
import { Rewriter } from "../../../ir/rewriter.js";
import { sinksOf } from "../../../ir/slots.js";
import { definitions, freeVars } from "../../../ir/walk.js";
import { fuse } from "../fuse/index.js";

/** Copies a map over rows as its body alone, on one element of each row. */
class Peeler extends Rewriter {
  readonly position: Var = newVar("i32");

  constructor(private readonly elements: ReadonlyMap<Atom, Var>) {
    super(new Builder());
  }

  override stmt(stmt: Stmt): readonly Atom[] {
    const element = this.elements.get(stmt.args[0]);
    return element && stmt.kind === "index" && this.atom(stmt.args[1]) === this.position
      ? [element]
      : super.stmt(stmt);
  }
}

function peel(operator: Block, size: Atom): Block | undefined {
  const [map, ...others] = operator.stmts.filter((stmt) => stmt.kind !== "prim");
  if (map?.kind !== "par" || others.length > 0 || !sameAtom(map.args[0], size)) return undefined;
  const sinks = sinksOf(map);
  const mapped = operator.results.every((result) => map.out.some((v) => v === result));
  if (!mapped || sinks.some((sink) => sink.kind !== "collect")) return undefined;

  const elements = new Map<Atom, Var>(operator.params.map((row) => [row, newVar(row.type, row.rank - 1)]));
  const peeler = new Peeler(elements);
  const peeled = peeler.b.block([...elements.values()], () => {
    const [body] = map.blocks;
    peeler.stmts(operator.stmts.filter((stmt) => stmt !== map));
    peeler.bind(body.params, [peeler.position]);
    peeler.stmts(body.stmts.filter((stmt) => !sinks.includes(stmt)));
    for (const sink of sinks) peeler.bind(sink.out, peeler.atoms(sink.args));
    peeler.bind(map.out, peeler.atoms(body.results));
    return peeler.atoms(operator.results);
  });
  return freeVars(peeled).some((v) => v === peeler.position || elements.has(v)) ? undefined : peeled;
}

/** The scalar operators that make up `operator`, given that the rows of each field have one of `shapes`. */
export function scalarComponents(
  operator: Block,
  shapes: readonly (readonly Atom[])[],
): Component[] | undefined {
  const inputs = operator.params.map((value, k) => ({ value, shape: shapes[k % shapes.length] }));
  const specialised = fuse(blockOf(operator.stmts, operator.results), inputs, { strictFloats: true });
  const components: Component[] = [];
  for (const component of componentsOf({ ...specialised, params: operator.params })) {
    const shape = shapes[component.slots[0]];
    if (!component.slots.every((slot) => sameShape(shapes[slot], shape))) return undefined;
    const scalar = shape.reduce<Block | undefined>(
      (rows, size) => rows && peel(rows, size),
      component.operator,
    );
    if (!scalar) return undefined;
    components.push({ slots: component.slots, operator: scalar });
  }
  return components;
}

export function sameShape(a: readonly (Atom | undefined)[], b: readonly Atom[]): boolean {
  return a.length === b.length && a.every((size, level) => size && sameAtom(size, b[level]));
}

/** Whether the operator fails unless the two rows of a field are equally long, as a `zip` of them does. */
export function checksLengths({ params, stmts }: Block, slot: number): boolean {
  const binders = definitions(stmts);
  const rows = [params[slot], params[slot + params.length / 2]];
  return stmts.some((stmt) => {
    const test = stmt.kind === "check" ? binders.get(stmt.args[0]) : undefined;
    if (test?.kind !== "prim" || test.op !== "eq") return false;
    const lengths = test.args.map((arg) => binders.get(arg));
    return rows.every((row) => lengths.some((length) => length?.kind === "length" && length.args[0] === row));
  });
}
