// JavaScript's `if`, `?:`, `&&`, `||` and `!` take every traced value as true, and cannot be trapped. What gives
// them away is a truth value that the user's code took and no operation consumed.

import { TracedScalar } from "./scalar.js";
import { isSealed, mark } from "./site.js";
import { activeTracer } from "./tracer.js";
import type { Tree } from "./tree.js";
import type { Symbolic } from "./values.js";

/** Notes a truth value that the user's code now has. */
export type Watch = (value: Symbolic) => void;

const IGNORE: Watch = () => {};

/** Whether a callback says that it leaves a parameter unused, as `(_, i) => i` does, and has no test in it. */
function ignoresOnPurpose(callback: unknown): boolean {
  const text = Function.prototype.toString.call(callback);
  return /^[^=]*[(,[]\s*_/.test(text) && !/[?!]|&&|\|\||\b(if|while)\b/.test(text);
}

const hasTruths = (tree: Tree): boolean =>
  tree.kind === "scalar" ? tree.atom.type === "bool" : tree.kind !== "array" && tree.items.some(hasTruths);

/** For the result of the running operation, or for argument `position` of its `callback`. */
export function watcher(tree: Tree, callback?: unknown, position: number = 0): Watch {
  const t = activeTracer();
  if (!t || isSealed() || !hasTruths(tree)) return IGNORE;
  if (typeof callback === "function" && (position >= callback.length || ignoresOnPurpose(callback)))
    return IGNORE;
  const where = mark();
  return (value) => void t.unconsumed.set(value, where);
}

/** Makes a tuple or record watch each of its truth values once that is read, since most code reads only some. */
export function watchFields(product: unknown[] | Record<string, unknown>, watch: Watch): object {
  const isTruth = (value: unknown): value is TracedScalar =>
    value instanceof TracedScalar && value.type === "bool";
  const truths = Object.entries(product).filter(([, value]) => isTruth(value));
  if (watch === IGNORE || truths.length === 0) return product;
  for (const [key, value] of truths) {
    const set = (to: unknown): void =>
      void Object.defineProperty(product, key, {
        value: to,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    const get = (): unknown => (set(value), watch(value as TracedScalar), value);
    Object.defineProperty(product, key, { get, set });
  }
  if (!Array.isArray(product)) return product;
  // A hole in a pattern, as in `([, x]) => x`, steps an iterator without asking for the value.
  const iterate = (): Iterator<unknown> => {
    let at = 0;
    const next = (): IteratorResult<unknown> => {
      const index = at++;
      return {
        done: index >= product.length,
        get value() {
          return product[index];
        },
      } as IteratorResult<unknown>;
    };
    return { next };
  };
  return Object.defineProperty(product, Symbol.iterator, { value: iterate });
}
