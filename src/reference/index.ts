// The reference: a plain interpreter of traced programs, which defines what they mean. It optimises nothing
// and runs every check. Each statement becomes a closure, once, so that loops do not look at the IR again.

import * as arrays from "./arrays.js";
import * as control from "./control.js";
import * as folds from "./folds.js";
import { bug } from "../errors.js";
import type { Atom, Block, Stmt } from "../ir/nodes.js";
import { outputsOf, type Leaf, type Program } from "../ir/program.js";
import type { ScalarName, ScalarValue, TypedArray } from "../ir/scalars.js";
import { usedBy } from "../ir/walk.js";
import { elementsIn } from "../values/index.js";
import { List, typedArray, type Storage, type Value } from "./list.js";
import { Machine, type Step } from "./machine.js";
import type { OnCollision, OperatorUse } from "./observe.js";

export type { Field, OperatorUse } from "./observe.js";

export interface InterpretOptions {
  /** Called before each run of a `reduce`, `scan` or `reduceByIndex`. See `OperatorUse`. */
  readonly onOperator?: (use: OperatorUse) => void;
  /** Without it, the last value stays. */
  readonly onCollision?: OnCollision;
  /** In place of `compileStmt`, for a test that measures what each statement does. */
  readonly compile?: typeof compileStmt;
}

const COMPILERS: { readonly [S in Stmt as S["kind"]]?: (stmt: S, machine: Machine) => Step } = {
  prim: control.prim,
  check: control.check,
  if: control.branch,
  loop: control.loop,
  repeat: control.repeat,
  index: arrays.index,
  length: arrays.length,
  update: arrays.update,
  flat: arrays.flat,
  rectangle: arrays.rectangle,
  literal: arrays.literal,
  bucket: arrays.bucket,
  tabulate: arrays.tabulate,
  filter: arrays.filter,
  scatter: arrays.scatter,
  reduce: folds.reduce,
  scan: folds.scan,
  reduceByIndex: folds.reduceByIndex,
};

export function compileStmt(stmt: Stmt, machine: Machine): Step {
  const compile = COMPILERS[stmt.kind] ?? bug(`a traced program holds a ${stmt.kind}`);
  return compile(stmt as never, machine);
}

function unpack(data: TypedArray, [length, ...inner]: readonly number[]): List {
  if (inner.length === 0) return new List(data);
  const stride = elementsIn(inner);
  const rows = new Array<Value>(length);
  for (let i = 0; i < length; i++) rows[i] = unpack(data.subarray(i * stride, (i + 1) * stride), inner);
  return new List(rows);
}

function pack(array: List, type: ScalarName, shape: readonly number[]): Leaf {
  arrays.checkCount(elementsIn(shape));
  const data = typedArray(type, elementsIn(shape));
  let end = 0;
  const visit = (rows: List, level: number): void => {
    if (rows.length !== shape[level]) bug(`a result has ${rows.length} elements in place of ${shape[level]}`);
    const items = rows.items();
    for (let i = 0; i < items.length; i++) {
      if (level + 1 < shape.length) visit(items[i] as List, level + 1);
      else (data as Storage)[end++] = items[i];
    }
  };
  visit(array, 0);
  return { data, shape };
}

/** Runs the entry's own block, letting go of each array after its last use. */
function runBody(body: Block, machine: Machine, compile: typeof compileStmt): void {
  const lastUse = new Map<Atom, Stmt | undefined>();
  for (const stmt of body.stmts) for (const atom of usedBy(stmt)) if (atom.rank > 0) lastUse.set(atom, stmt);
  for (const atom of body.results) lastUse.delete(atom);
  for (const stmt of body.stmts) {
    compile(stmt, machine)();
    for (const atom of usedBy(stmt))
      if (lastUse.get(atom) === stmt) machine.registers[machine.place(atom)] = false;
  }
}

/**
 * The outputs of a traced program, in memory of their own. The `leaves` must fit the program's inputs, and
 * are not changed. A failed check throws a `ProgramError`.
 */
export function interpret(program: Program, leaves: readonly Leaf[], options: InterpretOptions = {}): Leaf[] {
  const { compile = compileStmt } = options;
  const machine = new Machine(compile, options.onOperator, options.onCollision);
  program.inputs.forEach(({ value, shape }, k) => {
    const leaf = leaves[k];
    const values = typeof leaf === "object" ? [unpack(leaf.data, leaf.shape), ...leaf.shape] : [leaf];
    machine.write(machine.placesOf([value, ...shape]), values);
  });
  runBody(program.body, machine, compile);
  return outputsOf(program.body).map(({ value, shape }) => {
    const [result, ...sizes] = machine.read(machine.placesOf([value, ...shape]));
    return value.rank === 0 ? (result as ScalarValue) : pack(result as List, value.type, sizes as number[]);
  });
}
