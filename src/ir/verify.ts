// The checker: scopes, types, and which statements a stage allows. It runs after each pass under `debugging`.

import { bug } from "../errors.js";
import type { Atom, Block, Stmt, ValueType } from "./nodes.js";
import { resultType } from "./ops.js";
import { printBlock } from "./print.js";
import { entriesOf, isSink, SLOT_LAYOUTS, slotCount } from "./slots.js";
import { freeVars } from "./walk.js";

export type Stage = "traced" | "fused" | "loops" | "scheduled" | "kernel" | "plan";

const CONTROL = "prim alias if loop repeat";
const ARRAYS = "check index length update flat rectangle literal bucket blank placeholder";
const LOOPS = "check alloc copy move constant load store par fold prefix pack accumulate";
const DEVICE = "load store builtin lanes storePacked atomic barrier loadUniform guard abort";
const ALLOWED: Readonly<Record<Stage, string>> = {
  traced: `${ARRAYS} tabulate reduce scan filter scatter reduceByIndex`,
  fused: `${ARRAYS} list par fold prefix collect compact place combine`,
  loops: LOOPS,
  scheduled: `${LOOPS} ${DEVICE} kernel room`,
  kernel: DEVICE,
  plan: "check alloc copy move constant launch read room own status free",
};

const sameType = (a: ValueType, b: ValueType): boolean =>
  a.type === b.type && a.rank === b.rank && a.lanes === b.lanes;
const isScalar = (atom: Atom, type: string): boolean => atom.type === type && atom.rank + atom.lanes === 1;

function primFault(stmt: Extract<Stmt, { kind: "prim" }>): boolean {
  const [out] = stmt.out;
  const isShift = stmt.op === "shl" || stmt.op === "shr";
  const operands = stmt.op === "select" ? stmt.args.slice(1) : stmt.args;
  if (stmt.op === "select" && stmt.args[0].type !== "bool") return true;
  const fits = (x: Atom, k: number): boolean =>
    x.rank === 0 && x.type === operands[0].type && (x.lanes === out.lanes || (isShift && k === 1));
  const converts = stmt.op === "convert" || stmt.op === "bitcast";
  return !operands.every(fits) || (!converts && out.type !== resultType(stmt.op, operands[0].type));
}

function slotFault(stmt: Stmt): boolean {
  const layout = SLOT_LAYOUTS[stmt.kind];
  if (!layout) return false;
  const slots = slotCount(stmt, layout);
  for (let slot = 0; slot < slots; slot++) {
    const entries = [
      ...entriesOf<Atom>(stmt.out, layout.out, slot, slots),
      ...entriesOf(stmt.args, layout.args, slot, slots),
      ...stmt.blocks.flatMap((block) => entriesOf<Atom>(block.params, layout.params, slot, slots)),
      ...stmt.blocks.flatMap((block) => entriesOf(block.results, layout.results, slot, slots)),
    ];
    const agrees = (x: Atom): boolean =>
      isSink(stmt) ? x.type === entries[0].type : sameType(x, entries[0]);
    if (entries.some((x) => !x || !agrees(x))) return true;
  }
  return false;
}

function typeFault(stmt: Stmt, stage: Stage): boolean {
  const [first, second] = stmt.args;
  switch (stmt.kind) {
    case "prim":
      return primFault(stmt);
    case "if":
    case "check":
      return !isScalar(first, "bool") || slotFault(stmt);
    case "loop":
    case "par":
    case "alloc":
      return !isScalar(first, "i32") || slotFault(stmt);
    case "index":
      return !isScalar(second, "i32") || !sameType(stmt.out[0], { ...first, rank: first.rank - 1 });
    case "store":
      return first.type !== "i32" || (stage !== "kernel" && second.type !== stmt.buffers[0].type);
    case "load":
      return first.type !== "i32" || (stage !== "kernel" && stmt.out[0].type !== stmt.buffers[0].type);
    default:
      return slotFault(stmt);
  }
}

/** Throws an internal error that names `pass` unless `body` is well formed, given the variables in `free`. */
export function verify(body: Block, free: readonly Atom[], stage: Stage, pass: string): void {
  const allowed = new Set(`${CONTROL} ${ALLOWED[stage]}`.split(" "));
  const visible = new Set<Atom>(free);
  const fail = (what: string, stmts: readonly Stmt[]): never =>
    bug(`after ${pass}, ${what}:\n${printBlock({ params: [], stmts, results: [] }).slice(0, 2000)}`);
  const unbound = (atom: Atom): boolean => !atom || (atom.kind === "var" && !visible.has(atom));

  const visit = (block: Block, parent?: Stmt): void => {
    const bound: Atom[] = [];
    const bind = (v: Atom): void => {
      if (visible.has(v)) fail("a variable is bound twice", block.stmts);
      visible.add(v);
      bound.push(v);
    };
    block.params.forEach(bind);
    for (const stmt of block.stmts) {
      if (!allowed.has(stmt.kind)) fail(`the ${stage} stage holds a ${stmt.kind}`, [stmt]);
      if (stmt.args.some(unbound)) fail("a variable is out of scope", [stmt]);
      if (isSink(stmt) && stmt.kind !== "accumulate" && parent?.kind !== "par") fail("a stray sink", [stmt]);
      const captures = (): boolean => stmt.blocks.flatMap(freeVars).some((v) => bound.includes(v));
      if (isSink(stmt) && parent?.kind === "par" && captures()) fail("an operator uses its body", [stmt]);
      if (typeFault(stmt, stage)) fail("types disagree", [stmt]);
      for (const inner of stmt.blocks) visit(inner, stmt);
      stmt.out.forEach(bind);
    }
    if (block.results.some(unbound)) fail("a result is out of scope", parent ? [parent] : []);
    for (const v of bound) visible.delete(v);
  };
  visit(body);
}
