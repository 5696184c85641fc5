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

/** The text of each parameter of a function. */
function parametersIn(text: string): string[] {
  const bare = /^([\w$]+)\s*=>/.exec(text);
  if (bare) return [bare[1]];
  const parameters = [""];
  let depth = 0;
  for (const letter of text.slice(text.indexOf("(") + 1)) {
    depth += Number("([{".includes(letter)) - Number(")]}".includes(letter));
    if (depth < 0) break;
    if (depth === 0 && letter === ",") parameters.push("");
    else parameters[parameters.length - 1] += letter;
  }
  return parameters.filter((parameter) => parameter.trim() !== "");
}

/**
 * Whether a callback has no name for an argument. Or else it has no test in it, and either says that the argument
 * is unused, as `(_, i) => i` does, or takes every field unseen, as `{ ...p }` does.
 */
function ignoresOnPurpose(callback: unknown, position: number): boolean {
  const text = Function.prototype.toString.call(callback);
  const parameters = parametersIn(text);
  const parameter = parameters[position] ?? parameters.find((one) => /^\s*\.\.\./.test(one));
  if (parameter === undefined) return true;
  return (/(^|[\s,[])_/.test(parameter) || text.includes("...")) && !/[?!]|&&|\|\||\b(if|while)\b/.test(text);
}

const hasTruths = (tree: Tree): boolean =>
  tree.kind === "scalar" ? tree.atom.type === "bool" : tree.kind !== "array" && tree.items.some(hasTruths);

/** For the result of the running operation, or for argument `position` of its `callback`. */
export function watcher(tree: Tree, callback?: unknown, position: number = 0): Watch {
  const t = activeTracer();
  if (!t || isSealed() || !hasTruths(tree)) return IGNORE;
  if (typeof callback === "function" && ignoresOnPurpose(callback, position)) return IGNORE;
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
    let [current, isRead] = [value, false];
    const set = (to: unknown): void => void ([current, isRead] = [to, true]);
    const get = (): unknown => {
      if (!isRead) watch(value as TracedScalar);
      isRead = true;
      return current;
    };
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
