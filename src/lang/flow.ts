// The free functions for branches, loops and assertions.

import { invokeOn, wrap } from "./collections.js";
import { arm, branch, choose, countedLoop, whileLoop } from "./control.js";
import { misuse, operationOf, site } from "./site.js";
import { tracer } from "./tracer.js";
import { scalar, schemaOf, type Tree } from "./tree.js";
import type { Bool, I32, Index, Like, Scalar, Value } from "./types.js";
import { anyTree, describe, indexAtom, invoke, isLiteral, testAtom, typedTree } from "./values.js";

interface Select {
  <const V extends Value, const W extends Like<V>>(test: Bool, yes: V, no: W): V;
  <V extends Scalar>(test: Bool, yes: number | bigint | boolean, no: V): V;
}

interface Cond {
  <const V extends Value, const W extends Like<V>>(test: Bool, yes: () => V, no: () => W): V;
  <V extends Scalar>(test: Bool, yes: () => number | bigint | boolean, no: () => V): V;
}

/** Stands for a first alternative that is a literal, until the second gives it a type. */
const PENDING: Tree = { kind: "tuple", items: [] };

function alternative(value: unknown, other: Tree, which: "first" | "second", name: string): Tree {
  const what = `The ${which} branch of \`${name}\``;
  if (other !== PENDING) return typedTree(value, schemaOf(other), `${what}, like the other,`);
  return which === "first" && isLiteral(value) ? PENDING : anyTree(value, what);
}

/** `yes` if the test holds, else `no`. Both are computed; where one may fail, use `cond`. */
export const select: Select = operationOf("select", 3, (test: unknown, yes: unknown, no: unknown): never => {
  const holds = testAtom(test, "The test of `select`");
  const first = alternative(yes, PENDING, "first", "select");
  const second = alternative(no, first, "second", "select");
  return wrap(choose(holds, first === PENDING ? alternative(yes, second, "first", "select") : first, second));
});

/** Runs `yes` if the test holds, else `no`. */
export const cond: Cond = operationOf("cond", 3, (test: unknown, yes: unknown, no: unknown): never => {
  const holds = testAtom(test, "The test of `cond`");
  let given: unknown;
  let first = arm(() =>
    alternative((given = invoke(yes, [], "The first branch of `cond`")), PENDING, "first", "cond"),
  );
  const second = arm(() =>
    alternative(invoke(no, [], "The second branch of `cond`"), first.value, "second", "cond"),
  );
  if (first.value === PENDING) first = { ...first, value: alternative(given, second.value, "first", "cond") };
  return wrap(branch(holds, first, second));
});

function nextState(step: unknown, state: Tree, more: readonly Tree[], name: string): Tree {
  const next = invokeOn(step, [state, ...more], `The step of \`${name}\``);
  return typedTree(next, schemaOf(state), `The next state of \`${name}\`, like its start,`);
}

/** Applies `step` to the state `times` times, counting `i` from 0. A negative count runs it zero times. */
export const loop = operationOf(
  "loop",
  3,
  <const S extends Value, const N extends Like<S>>(
    times: Index,
    start: S,
    step: (state: S, i: I32) => N,
  ): S => {
    const [count, first] = [indexAtom(times, "The count of `loop`"), anyTree(start, "The start of `loop`")];
    return wrap(countedLoop(count, first, (state, i) => nextState(step, state, [scalar(i)], "loop")));
  },
);

/** Applies `step` to the state for as long as `test` holds of it. */
export const loopWhile = operationOf(
  "loopWhile",
  3,
  <const S extends Value, const N extends Like<S>>(
    start: S,
    test: (state: S) => Bool,
    step: (state: S) => N,
  ): S => {
    const what = "The test of `loopWhile`";
    const last = whileLoop(
      anyTree(start, "The start of `loopWhile`"),
      (state) => testAtom(invokeOn(test, [state], what), what),
      (state) => nextState(step, state, [], "loopWhile"),
    );
    return wrap(last);
  },
);

/** Gives `value`, or a `ProgramError` with the message if the test fails. */
export const assert = operationOf(
  "assert",
  3,
  <const V extends Value>(test: Bool, text: string, value: V): V => {
    const holds = testAtom(test, "The test of `assert`");
    if (typeof text !== "string")
      misuse(`The message of \`assert\` must be a string, but is ${describe(text)}.`);
    const guarded = anyTree(value, "The value of `assert`");
    tracer().check(holds, { text: [`Assertion failed: ${text}`], site: site(), asserted: true });
    return wrap(guarded);
  },
);
