// The free functions that make arrays, and the usual operators.

import type { Atom } from "../ir/nodes.js";
import { generate, NO_FIELDS, zipArrays } from "./arrays.js";
import { wrap } from "./collections.js";
import { TracedScalar } from "./scalar.js";
import { misuse, operation, operationOf } from "./site.js";
import { checkedSize } from "./sizes.js";
import { leavesOf, list, mapChildren, scalar } from "./tree.js";
import type { Arr, I32, Index, Numeric, Value } from "./types.js";
import { anyTree, arrayTree, describe, describeTree, indexAtom, invoke, literal } from "./values.js";

const sizeFor = (name: string, n: Index): Atom =>
  checkedSize(indexAtom(n, `The size given to \`${name}\``), `\`${name}\``);

/** The integers from 0 up to `n`. */
export const iota = operationOf("iota", 1, (n: Index): Arr<I32> =>
  wrap(generate(sizeFor("iota", n), scalar)),
);

/** The array of `n` elements whose element `i` is `f(i)`. */
export const tabulate = operationOf(
  "tabulate",
  2,
  <const R extends Value>(n: Index, f: (i: I32) => R): Arr<R> => {
    const array = generate(sizeFor("tabulate", n), (index) => {
      const result = invoke(f, [new TracedScalar(index)], "The callback of `tabulate`");
      return anyTree(result, "The result of the callback of `tabulate`");
    });
    return wrap(array);
  },
);

/** The array of `n` copies of `x`. */
export const replicate = operationOf("replicate", 2, <const E extends Value>(n: Index, x: E): Arr<E> => {
  const element = anyTree(x, "The element given to `replicate`");
  return wrap(generate(sizeFor("replicate", n), () => element));
});

/** Arrays of one length as an array of tuples. It copies nothing. */
export const zip = operation(
  <T extends unknown[]>(...arrays: { [K in keyof T]: Arr<T[K]> }): Arr<Readonly<T>> => {
    if (arrays.length === 0) misuse("`zip` needs at least one array.");
    return wrap(zipArrays(arrays.map((array, k) => arrayTree(array, `Argument ${k + 1} of \`zip\``))));
  },
);

/** An array of tuples or records as a tuple or record of arrays. It copies nothing. */
export const unzip = operationOf(
  "unzip",
  1,
  <T extends object>(array: Arr<T>): { [K in keyof T]: Arr<T[K]> } => {
    const { size, element } = arrayTree(array, "The argument of `unzip`");
    if (element.kind !== "tuple" && element.kind !== "record") {
      misuse(`\`unzip\` needs an array of tuples or records, but the elements are ${describeTree(element)}.`);
    }
    return wrap(
      mapChildren(element, (field) => (leavesOf(field).length > 0 ? list(size, field) : misuse(NO_FIELDS))),
    );
  },
);

function operator(name: "add" | "mul" | "min" | "max"): <N extends Numeric>(a: N, b: N) => N {
  return operationOf(name, 2, <N extends Numeric>(a: N, b: N): N => {
    const what = `The first operand of \`${name}\``;
    const first =
      a instanceof TracedScalar || !(b instanceof TracedScalar)
        ? a
        : new TracedScalar(literal(b.type, a, what));
    if (!(first instanceof TracedScalar)) {
      misuse(
        `${what} must be a traced number, but is ${describe(a)}. For other elements, write the operator out.`,
      );
    }
    return (first as unknown as Record<typeof name, (y: N) => N>)[name](b);
  });
}

/** `a.add(b)`, to pass as an operator. */
export const add = operator("add");
/** `a.mul(b)`, to pass as an operator. */
export const mul = operator("mul");
/** `a.min(b)`, to pass as an operator. */
export const min = operator("min");
/** `a.max(b)`, to pass as an operator. */
export const max = operator("max");
