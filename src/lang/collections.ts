// The classes behind `Arr` and `Ragged`. They check what users pass and leave the work to functions on trees.

import { constant, FALSE, TRUE, type Atom } from "../ir/nodes.js";
import type { FloatName, IntName } from "../ir/scalars.js";
import { extremes, foldOptions, indexArray, numberType, withRows } from "./arguments.js";
import { TracedCollection } from "./array-traps.js";
import { elementAt, filter, generate, mapArray, partition, scatter, update } from "./arrays.js";
import { reduce, reduceByIndex, reduceWith, scan, type Operator } from "./folds.js";
import { flat, raggedRow, rowCount, split, toRagged } from "./ragged.js";
import { computed, TracedScalar } from "./scalar.js";
import { asOneOperation, makeOperations, misuse, operation } from "./site.js";
import { checkIndex } from "./sizes.js";
import { tracer } from "./tracer.js";
import { scalar, schemaOf, type ArrayTree, type RaggedTree, type Tree } from "./tree.js";
import { watcher, watchFields, type Watch } from "./truths.js";
import type { Arr, Num } from "./types.js";
import { anyTree, arrayTree, indexAtom, invoke, open, testAtom, typedTree } from "./values.js";
import { concat, reverse, rotate, slice, transpose, unflat } from "./views.js";

/** The value that users' code sees for a tree. The caller vouches for `V`. */
export function wrap<V = unknown>(tree: Tree, watch: Watch = watcher(tree)): V {
  if (tree.kind === "array") return new TracedArray(tree) as V;
  if (tree.kind === "ragged") return new TracedRagged(tree) as V;
  if (tree.kind === "scalar") {
    const value = new TracedScalar(tree.atom);
    if (tree.atom.type === "bool") watch(value);
    return value as V;
  }
  const items = tree.items.map((item) =>
    item.kind === "scalar" ? new TracedScalar(item.atom) : wrap(item, watch),
  );
  const product =
    tree.kind === "tuple" ? items : Object.fromEntries(items.map((item, k) => [tree.names[k], item]));
  return watchFields(product, watch) as V;
}

/** Runs a user's callback on trees, and gives what it returns. `what` names the callback. */
export function invokeOn(callback: unknown, trees: readonly Tree[], what: string): unknown {
  return invoke(
    callback,
    trees.map((tree, k) => wrap(tree, watcher(tree, callback, k))),
    what,
  );
}

type Reader = (result: unknown, what: string) => Tree;
const readTest: Reader = (result, what) => scalar(testAtom(result, what));

/** A user's function of an element and its index, as a function on trees. */
function onElements(f: unknown, method: string, read: Reader): (element: Tree, index: Atom) => Tree {
  return (element, index) => {
    const result = invokeOn(f, [element, scalar(index)], `The callback of \`${method}\``);
    return read(result, `The result of the callback of \`${method}\``);
  };
}

const own = (array: TracedArray): ArrayTree => arrayTree(array, "The receiver of an array method");

function each(array: TracedArray, f: unknown, method: string, read: Reader): ArrayTree {
  return mapArray(own(array), onElements(f, method, read));
}

function operatorAndNeutral(
  array: ArrayTree,
  f: unknown,
  neutral: unknown,
  method: string,
): [Operator, Tree] {
  const schema = schemaOf(array.element);
  const operator: Operator = (left, right) => {
    const result = invokeOn(f, [left, right], `The operator of \`${method}\``);
    return typedTree(result, schema, `The result of the operator of \`${method}\``);
  };
  return [operator, typedTree(neutral, schema, `The neutral element of \`${method}\``)];
}

const similar = (array: ArrayTree, other: unknown, what: string): ArrayTree =>
  typedTree(other, schemaOf(array), what) as ArrayTree;

const typeOfNumbers = (array: TracedArray, method: string): IntName | FloatName =>
  numberType(own(array), `The elements for \`${method}\``);

function fromLibrary(array: TracedArray, method: "sort" | "argmin" | "argmax"): unknown {
  typeOfNumbers(array, method);
  return asOneOperation(() => tracer().library[method](wrap(own(array))));
}

/** The element at some indices, one for each level. `get` has `used` others to get this far. */
function within(array: ArrayTree, indices: readonly unknown[], used: number = 0): Tree {
  return indices.reduce<Tree>((level, i, k) => {
    if (level.kind !== "array") {
      const dimensions = `${used + k} dimension${used + k === 1 ? "" : "s"}`;
      misuse(`\`get\` was given ${used + indices.length} indices, but the array has ${dimensions}.`);
    }
    const index = indexAtom(i, "The index of `get`");
    checkIndex(index, level.size);
    return elementAt(level, index);
  }, array);
}

export class TracedArray extends TracedCollection {
  declare readonly length: TracedScalar;

  get(i: unknown, ...inner: unknown[]): unknown {
    return wrap(within(own(this), [i, ...inner]));
  }

  with(i: unknown, x: unknown): unknown {
    const [array, index] = [own(this), indexAtom(i, "The index of `with`")];
    return wrap(update(array, index, typedTree(x, schemaOf(array.element), "The value given to `with`")));
  }

  map(f: unknown): unknown {
    return wrap(each(this, f, "map", anyTree));
  }

  reduce(f: unknown, neutral: unknown, options?: unknown): unknown {
    const [array, chosen] = [own(this), foldOptions(options, "reduce", "commutative")];
    return wrap(reduce(array, ...operatorAndNeutral(array, f, neutral, "reduce"), chosen));
  }

  scan(f: unknown, neutral: unknown, options?: unknown): unknown {
    const [array, chosen] = [own(this), foldOptions(options, "scan", "exclusive")];
    return wrap(scan(array, ...operatorAndNeutral(array, f, neutral, "scan"), chosen));
  }

  scatter(indices: unknown, values: unknown): unknown {
    const [array, places] = [own(this), indexArray(indices, "The array of indices for `scatter`")];
    return wrap(scatter(array, places, similar(array, values, "The array of values for `scatter`")));
  }

  reduceByIndex(f: unknown, neutral: unknown, indices: unknown, values: unknown, options?: unknown): unknown {
    const [array, places] = [own(this), indexArray(indices, "The array of indices for `reduceByIndex`")];
    const elements = similar(array, values, "The array of values for `reduceByIndex`");
    return wrap(
      reduceByIndex(
        array,
        ...operatorAndNeutral(array, f, neutral, "reduceByIndex"),
        places,
        elements,
        foldOptions(options, "reduceByIndex"),
      ),
    );
  }

  filter(keep: unknown): unknown {
    return wrap(filter(own(this), each(this, keep, "filter", readTest)));
  }

  partition(first: unknown): unknown {
    return wrap({ kind: "tuple", items: partition(own(this), each(this, first, "partition", readTest)) });
  }

  flatMap(f: unknown): unknown {
    return wrap(flat(each(this, f, "flatMap", arrayTree)));
  }

  mapRagged(f: unknown): unknown {
    return wrap(toRagged(each(this, f, "mapRagged", arrayTree)));
  }

  split(offsets: unknown): unknown {
    return wrap(split(own(this), indexArray(offsets, "The array of offsets for `split`")));
  }

  slice(start: unknown, end: unknown = this.length, step: unknown = 1): unknown {
    const [from, to] = [indexAtom(start, "The start of `slice`"), indexAtom(end, "The end of `slice`")];
    return wrap(slice(own(this), from, to, indexAtom(step, "The step of `slice`")));
  }

  reverse(): unknown {
    return wrap(reverse(own(this)));
  }

  rotate(by: unknown): unknown {
    return wrap(rotate(own(this), indexAtom(by, "The distance of `rotate`")));
  }

  concat(...others: unknown[]): unknown {
    const array = own(this);
    return wrap(concat([array, ...others.map((other) => similar(array, other, "An argument of `concat`"))]));
  }

  transpose(): unknown {
    return wrap(transpose(withRows(own(this), "transpose")));
  }

  flat(): unknown {
    return wrap(flat(withRows(own(this), "flat")));
  }

  unflat(rows: unknown, columns: unknown): unknown {
    const what = "A size given to `unflat`";
    return wrap(unflat(own(this), indexAtom(rows, what), indexAtom(columns, what)));
  }

  sum(): unknown {
    return computed(reduceWith(own(this), "add", constant(typeOfNumbers(this, "sum"), 0)));
  }

  product(): unknown {
    return computed(reduceWith(own(this), "mul", constant(typeOfNumbers(this, "product"), 1)));
  }

  min(): unknown {
    return computed(reduceWith(own(this), "min", extremes(typeOfNumbers(this, "min"))[1]));
  }

  max(): unknown {
    return computed(reduceWith(own(this), "max", extremes(typeOfNumbers(this, "max"))[0]));
  }

  every(test: unknown): unknown {
    return computed(reduceWith(each(this, test, "every", readTest), "and", TRUE));
  }

  some(test: unknown): unknown {
    return computed(reduceWith(each(this, test, "some", readTest), "or", FALSE));
  }

  argmin(): unknown {
    return fromLibrary(this, "argmin");
  }

  argmax(): unknown {
    return fromLibrary(this, "argmax");
  }

  sort(...unexpected: unknown[]): unknown {
    if (unexpected.length > 0) misuse("`sort` takes no comparator. Use `sortBy` with a numeric key.");
    return fromLibrary(this, "sort");
  }

  sortBy(key: unknown): unknown {
    const keys = each(this, key, "sortBy", anyTree);
    numberType(keys, "The keys of `sortBy`");
    return asOneOperation(() =>
      tracer().library.sortByKeys(wrap<Arr<unknown>>(own(this)), wrap<Arr<Num>>(keys)),
    );
  }

  static {
    makeOperations(this.prototype, { get: Infinity, concat: Infinity, sort: Infinity, slice: 3 });
    defineGetter(this.prototype, "length", (array) => scalar(own(array).size));
  }
}

const ownRows = (ragged: TracedRagged): RaggedTree => open(ragged) as RaggedTree;

function eachRow(ragged: TracedRagged, f: unknown, method: string, read: Reader): ArrayTree {
  const [rows, change] = [ownRows(ragged), onElements(f, method, read)];
  return generate(rowCount(rows), (index) => change(raggedRow(rows, index), index));
}

export class TracedRagged extends TracedCollection {
  get(i: unknown, ...inner: unknown[]): unknown {
    const [rows, index] = [ownRows(this), indexAtom(i, "The index of `get`")];
    checkIndex(index, rowCount(rows));
    return wrap(within(raggedRow(rows, index), inner, 1));
  }

  map(f: unknown): unknown {
    return wrap(eachRow(this, f, "map", anyTree));
  }

  mapRagged(f: unknown): unknown {
    return wrap(toRagged(eachRow(this, f, "mapRagged", arrayTree)));
  }

  flat(): unknown {
    return wrap(ownRows(this).items[1]);
  }

  static {
    makeOperations(this.prototype, { get: Infinity });
    defineGetter(this.prototype, "length", (ragged) => scalar(rowCount(ownRows(ragged))));
    defineGetter(this.prototype, "offsets", (ragged) => ownRows(ragged).items[0]);
  }
}

function defineGetter<T extends object>(prototype: T, name: string, part: (self: T) => Tree): void {
  const get = operation(function (this: T): unknown {
    return wrap(part(this));
  });
  Object.defineProperty(prototype, name, { get });
}
