// Arrays written out in the program.

import { ArgumentError } from "../errors.js";
import { constant as constantAtom, int, newVar, type Atom, type Const } from "../ir/nodes.js";
import type { Leaf } from "../ir/program.js";
import { TYPED_ARRAYS, type ScalarName, type TypedArray } from "../ir/scalars.js";
import type { Schema } from "../ir/signature.js";
import { assembleWith, flattenInput, leafTypes, type ArrayLeaf } from "../values/index.js";
import { generate } from "./arrays.js";
import { TracedArray, TracedRagged, wrap } from "./collections.js";
import { choose, dispatch } from "./control.js";
import type { Input } from "./host.js";
import type { Type } from "./signatures.js";
import { misuse, operation, operationOf } from "./site.js";
import { checkPortable, schemaOfSpec } from "./spec.js";
import { activeTracer, op, tracer, type Scope } from "./tracer.js";
import {
  leavesOf,
  levelsOf,
  list,
  scalar,
  schemaOf,
  treeOf,
  withLeaves,
  type ArrayTree,
  type Tree,
} from "./tree.js";
import type { Arr, Like, Value } from "./types.js";
import { anyTree, typedTree } from "./values.js";

function literalArray(type: ScalarName, data: TypedArray): Atom {
  return tracer().add({ kind: "literal", data, out: [newVar(type, 1)] })[0];
}

function literalTensor(type: ScalarName, data: TypedArray, shape: readonly number[]): Atom {
  const all = literalArray(type, data);
  const part = (level: number, position: Atom): Tree => {
    if (level === shape.length) return scalar(tracer().index(all, position));
    const start = op("mul", position, shape[level]);
    return generate(int(shape[level]), (index) => part(level + 1, op("add", start, index)));
  };
  return shape.length === 1 ? all : leavesOf(part(0, int(0)))[0];
}

/** A constant array belongs to no block: it is made again wherever its last copy is out of reach. */
function constantCollection(schema: Schema, leaves: readonly ArrayLeaf<TypedArray>[]): unknown {
  const types = leafTypes(schema);
  const copies = leaves.map(({ data, shape }) => ({ data: data.slice(), shape }));
  let made: { tree: Tree; scope: Scope } | undefined;
  const make = (): Tree => {
    if (!made?.scope.open || made.scope.tracer !== tracer()) {
      const ports = copies.map(({ data, shape }, k) => ({
        value: literalTensor(types[k].type, data, shape),
        shape: shape.map(int),
      }));
      made = { tree: treeOf(schema, ports), scope: tracer().scope };
    }
    return made.tree;
  };
  if (activeTracer()) make();
  return schema.kind === "ragged" ? new TracedRagged(make) : new TracedArray(make);
}

function readData(schema: Schema, data: unknown): Leaf[] {
  try {
    return flattenInput(schema, data, "The data of `constant`");
  } catch (error) {
    if (error instanceof ArgumentError) misuse(error.message);
    throw error;
  }
}

/** Embeds a copy of JavaScript data in a program. It may be made outside any entry, and used in several. */
export const constant = operationOf("constant", 2, <V>(type: Type<V>, data: NoInfer<Input<V>>): V => {
  const schema = schemaOfSpec(type);
  checkPortable(schema, "The type of `constant`");
  const types = leafTypes(schema);
  // `assembleWith` passes scalars through untouched, so they can be wrapped first.
  const leaves = readData(schema, data).map((leaf, k) =>
    typeof leaf === "object" ? leaf : wrap<Leaf>(scalar(constantAtom(types[k].type, leaf))),
  );
  return assembleWith(schema, leaves, constantCollection) as V;
});

/** Up to this many scalars are picked by a chain of selects, which needs no branch. */
const MOST_SELECTED = 8;

function enumerate(items: readonly Tree[]): ArrayTree {
  const size = int(items.length);
  const rows = items.map(leavesOf);
  if (rows[0].length > 0 && rows.every((row): row is Const[] => row.every((leaf) => leaf.kind === "const"))) {
    const columns = rows[0].map(({ type }, k) => {
      const data = new TYPED_ARRAYS[type](rows.length);
      rows.forEach((row, i) => (data[i] = row[k].value as number));
      return literalArray(type, data);
    });
    return list(size, withLeaves(items[0], columns));
  }
  return generate(size, (index) => {
    if (items.length <= MOST_SELECTED && levelsOf(items[0]).length === 0) {
      return items.reduce((earlier, item, k) => choose(op("lt", index, k), earlier, item));
    }
    const starts = items.map((_, k) => int(k));
    return dispatch(index, starts, (k) => items[k]);
  });
}

/** The array of these elements. The first gives literals among the rest their types. */
export const arrayOf = operation(<const E extends Value>(first: E, ...rest: NoInfer<Like<E>>[]): Arr<E> => {
  const head = anyTree(first, "The first element of `arrayOf`");
  const schema = schemaOf(head);
  return wrap(
    enumerate([head, ...rest.map((item, k) => typedTree(item, schema, `Element ${k + 2} of \`arrayOf\``))]),
  );
});
